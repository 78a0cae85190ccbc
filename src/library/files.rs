//! Files and folders.

use std::fs::{self, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
use std::path::Path;

use rustix::fs::{
    AtFlags, CWD, FileType, Mode, OFlags, Timespec, Timestamps, UTIME_NOW, UTIME_OMIT,
};
use rustix::io::Errno;

use super::choices::Choices;
use super::more_ports::{CONTENTS, DIRECTIONS};
use crate::runtime::port::{Content, Direction, Port, file_error};
use crate::runtime::primitive::{FromValue, from_value, primitives};
use crate::runtime::{Raise, Result, Runtime, Str, Symbol, Value};

const FLAGS: Choices<OFlags> = Choices(&[
    ("append", OFlags::APPEND),
    ("create", OFlags::CREATE),
    ("exclusive", OFlags::EXCL),
    ("nofollow", OFlags::NOFOLLOW),
    ("truncate", OFlags::TRUNC),
]);

/// Chez Scheme's options for a file that is opened for output, with what each does to one that
/// exists. Those that give `None` say nothing about that.
const OUTPUT_OPTIONS: Choices<Option<OFlags>> = Choices(&[
    ("append", Some(OFlags::APPEND)),
    ("error", Some(OFlags::EXCL)),
    ("replace", Some(OFlags::TRUNC)),
    ("truncate", Some(OFlags::TRUNC)),
    ("buffered", None),
    ("unbuffered", None),
    ("uncompressed", None),
    ("exclusive", None),
    ("nonexclusive", None),
]);

const ERRORS: Choices<Errno> = Choices(&[
    ("E2BIG", Errno::TOOBIG),
    ("EACCES", Errno::ACCESS),
    ("EAGAIN", Errno::AGAIN),
    ("EBADF", Errno::BADF),
    ("EBUSY", Errno::BUSY),
    ("ECHILD", Errno::CHILD),
    ("EDQUOT", Errno::DQUOT),
    ("EEXIST", Errno::EXIST),
    ("EFBIG", Errno::FBIG),
    ("EINTR", Errno::INTR),
    ("EINVAL", Errno::INVAL),
    ("EIO", Errno::IO),
    ("EISDIR", Errno::ISDIR),
    ("ELOOP", Errno::LOOP),
    ("EMFILE", Errno::MFILE),
    ("EMLINK", Errno::MLINK),
    ("ENAMETOOLONG", Errno::NAMETOOLONG),
    ("ENFILE", Errno::NFILE),
    ("ENODEV", Errno::NODEV),
    ("ENOENT", Errno::NOENT),
    ("ENOEXEC", Errno::NOEXEC),
    ("ENOMEM", Errno::NOMEM),
    ("ENOSPC", Errno::NOSPC),
    ("ENOTDIR", Errno::NOTDIR),
    ("ENOTEMPTY", Errno::NOTEMPTY),
    ("ENOTSUP", Errno::NOTSUP),
    ("ENXIO", Errno::NXIO),
    ("EPERM", Errno::PERM),
    ("EPIPE", Errno::PIPE),
    ("EROFS", Errno::ROFS),
    ("ESPIPE", Errno::SPIPE),
    ("ESRCH", Errno::SRCH),
    ("ETIMEDOUT", Errno::TIMEDOUT),
    ("ETXTBSY", Errno::TXTBSY),
    ("EXDEV", Errno::XDEV),
]);

/// The bits of a file's mode that say who may do what.
#[derive(Clone, Copy)]
pub struct PermissionBits(pub u32);

impl PermissionBits {
    const OF_FILE: PermissionBits = PermissionBits(0o666);
}

from_value! { 'h;
    PermissionBits, "permission bits from 0 to #o7777"
        => |value| Some(PermissionBits(value.as_fixnum().filter(|n| n & !0o7777 == 0)? as u32));
}

primitives! { rt;
    /// A port that reads the file `path` as UTF-8, less any byte-order mark.
    "open-input-file" (path: Str) [Io] => open(rt, path, Content::Text, None)?;
    /// A port that reads the bytes of the file `path`.
    "open-binary-input-file" (path: Str) [Io] => open(rt, path, Content::Bytes, None)?;
    /// A port that writes UTF-8 to the file `path`, which is created or emptied. With the option
    /// `'append` or `#t` it adds to the file instead, and with `'error` the file must be new.
    "open-output-file" (path: Str, options: Option<Value>) [Io]
        => open(rt, path, Content::Text, Some(output_flags(rt, options)?))?;
    /// A port that writes bytes to the file `path`, with the options of `open-output-file`.
    "open-binary-output-file" (path: Str, options: Option<Value>) [Io]
        => open(rt, path, Content::Bytes, Some(output_flags(rt, options)?))?;
    "%open-file"
        (who: Symbol, path: Value, direction: Value, content: Value, flags: Value, bits: Value)
        [Io] => {
        let open = || -> Result<'h> {
            let sort = (DIRECTIONS.of(rt, direction)?, CONTENTS.of(rt, content)?);
            let flags = flags.cars().map(|flag| FLAGS.of(rt, flag)).collect::<Result<_>>()?;
            let bits = bits.is_true().then(|| FromValue::check(bits)).transpose()?;
            let PermissionBits(bits) = bits.unwrap_or(PermissionBits::OF_FILE);
            Ok(Port::open(rt, Str::check(path)?, sort, flags, bits)?.into_value(rt))
        };
        open().map_err(|raise| raise.by(who.name(rt)))?
    };
    "%open-descriptor" (number: usize, direction: Value, content: Value) [Io] => {
        let sort = (DIRECTIONS.of(rt, direction)?, CONTENTS.of(rt, content)?);
        let port = Port::on_inherited(rt, number.try_into().unwrap_or(-1), sort);
        port.map_err(|raise| raise.by("fd->port"))?.into_value(rt)
    };

    /// Whether there is a file or directory at `path`.
    "file-exists?" (path: Str) [Io] => Path::new(&rt.permitted_path(path)?).exists();
    /// Removes the file `path`.
    "delete-file" (path: Str) [Io] => on_file(rt, path, fs::remove_file)?;
    /// Gives a file or a folder the name `new`, in place of any file that has it.
    "rename-file" (old: Str, new: Str) [Io] => on_files(rt, old, new, fs::rename)?;
    /// Makes `new` another name of the file `old`.
    "create-hard-link" (old: Str, new: Str) [Io] => on_files(rt, old, new, fs::hard_link)?;
    /// Makes `path` a symbolic link to `target`.
    "create-symlink" (target: Str, path: Str) [Io]
        => on_file(rt, path, |path| std::os::unix::fs::symlink(target.to_string(), path))?;
    /// What the symbolic link `path` holds.
    "read-symlink" (path: Str) [Io]
        => rt.string(&on_file(rt, path, fs::read_link)?.to_string_lossy());
    /// The absolute name of `path`, without `.`, `..` or symbolic links.
    "real-path" (path: Str) [Io]
        => rt.string(&on_file(rt, path, fs::canonicalize)?.to_string_lossy());
    /// Makes a named pipe, by default with the permissions `#o664`.
    "create-fifo" (path: Str, permissions: Option<PermissionBits>) [Io] => {
        let mode = Mode::from_raw_mode(permissions.map_or(0o664, |bits| bits.0) as _);
        on_file(rt, path, |path| Ok(rustix::fs::mknodat(CWD, path, FileType::Fifo, mode, 0)?))?
    };
    /// Sets the permissions of the file `path`.
    "set-file-mode" (path: Str, permissions: PermissionBits) [Io] => {
        let permissions = Permissions::from_mode(permissions.0);
        on_file(rt, path, |path| fs::set_permissions(path, permissions))?
    };
    /// Sets the owner and the group of the file `path`. An id of -1 leaves that one unchanged.
    "set-file-owner" (path: Str, user: Value, group: Value) [Io] => {
        let (user, group) = (id(user)?, id(group)?);
        on_file(rt, path, |path| std::os::unix::fs::chown(path, user, group))?
    };
    // Each time is `now`, `unchanged`, or a pair of seconds and nanoseconds.
    "%set-file-times" (path: Str, accessed: Value, modified: Value) [Io] => {
        let (last_access, last_modification) = (time(rt, accessed)?, time(rt, modified)?);
        let times = Timestamps { last_access, last_modification };
        on_file(rt, path, |path| Ok(rustix::fs::utimensat(CWD, path, &times, AtFlags::empty())?))?
    };
    /// Cuts or pads a file to `length` bytes. The file is given by its name or by a port.
    "truncate-file" (file: Value, length: usize) [Io] => {
        let port = file.as_port().filter(|port| port.is_output());
        port.map_or(Ok(()), |port| port.flush(rt))?;
        on_open_file(rt, file, OFlags::WRONLY, |file| file.set_len(length as u64))?
    };
    /// How many bytes are free on the volume of a file, which is given by its name or by a port.
    "file-space" (file: Value) [Io] => {
        let volume = match file.as_string() {
            Some(path) => on_file(rt, path, |path| Ok(rustix::fs::statvfs(path)?))?,
            None => on_open_file(rt, file, OFlags::RDONLY, |file| Ok(rustix::fs::fstatvfs(file)?))?,
        };
        unsigned(rt, volume.f_bavail.saturating_mul(volume.f_frsize))
    };
    // The fields of `stat` in SRFI 170's order, with each time as its seconds and its nanoseconds.
    // With `#f` for `who`, a failure gives `#f`.
    "%file-info" (who: Value, file: Value, follows: Value) [Io] => {
        let status = match file.as_string() {
            Some(path) if follows.is_true() => on_file(rt, path, fs::metadata),
            Some(path) => on_file(rt, path, fs::symlink_metadata),
            None => on_open_file(rt, file, OFlags::RDONLY, |file| file.metadata()),
        };
        match who.as_symbol() {
            Some(who) => fields(rt, &status.map_err(|raise| raise.by(who.name(rt)))?),
            None => {
                rt.permissions.check_files()?;
                status.map_or(Value::FALSE, |status| fields(rt, &status))
            }
        }
    };
    // Whether the process may read (4), write (2) and run (1) the file.
    "%file-access?" (path: Str, bits: u8) [Io] => {
        let access = rustix::fs::Access::from_bits_truncate(bits.into());
        rustix::fs::access(rt.permitted_path(path)?, access).is_ok()
    };

    /// Makes a folder, by default with the permissions `#o775`.
    "create-directory" (path: Str, permissions: Option<PermissionBits>) [Io] => {
        let mode = permissions.map_or(0o775, |bits| bits.0);
        on_file(rt, path, |path| fs::DirBuilder::new().mode(mode).create(path))?
    };
    /// Removes a folder that is empty.
    "delete-directory" (path: Str) [Io] => on_file(rt, path, fs::remove_dir)?;
    /// A sorted list of the names in a folder. Those that start with a dot are left out, unless
    /// `dotfiles` is true, and `.` and `..` always are.
    "directory-files" (path: Str, dotfiles: Option<Value>) [Io]
        => directory_files(rt, path, dotfiles.is_some_and(Value::is_true))?;
    /// The absolute name of the working folder.
    "current-directory" () [Io] => {
        rt.permissions.check_files()?;
        rt.string(&on_file(rt, rt.string("."), |_| rt.surroundings.folder())?.to_string_lossy())
    };
    /// Makes `path` the working folder of this program and of the processes that it starts.
    "set-current-directory!" (path: Str) [Io]
        => on_file(rt, path, |path| rt.surroundings.enter(path.as_ref()))?;

    "%errno-name" (number: u8) [Io] => errno(number).map(|errno| ERRORS.symbol(rt, errno));
    "%errno-number" (name: Value) [Io] => Value::small(ERRORS.of(rt, name)?.raw_os_error());
    /// The system's description of an error number.
    "%errno-message" (number: u8) [Io] => {
        let text = io::Error::from_raw_os_error(number.into()).to_string();
        rt.string(text.split(" (os error").next().unwrap_or_default())
    };
}

fn errno(number: u8) -> Option<Errno> {
    (number != 0).then(|| Errno::from_raw_os_error(number.into()))
}

/// For input, or with the flags for a file that exists, for output.
fn open<'h>(rt: &'h Runtime, path: Str<'h>, content: Content, flags: Option<OFlags>) -> Result<'h> {
    let direction = if flags.is_some() { Direction::Output } else { Direction::Input };
    let flags = flags.map_or(OFlags::empty(), |flags| flags | OFlags::CREATE);
    Ok(Port::open(rt, path, (direction, content), flags, PermissionBits::OF_FILE.0)?.into_value(rt))
}

/// The options are MIT Scheme's flag for appending, or one of Chez Scheme's or a list of those.
fn output_flags<'h>(rt: &'h Runtime, options: Option<Value<'h>>) -> Result<'h, OFlags> {
    let list = match options.unwrap_or(Value::NIL) {
        Value::TRUE => return Ok(OFlags::APPEND),
        Value::FALSE => Value::NIL,
        list if list.list_length().is_some() => list,
        option => rt.list([option]),
    };
    list.cars().try_fold(OFlags::TRUNC, |flags, it| Ok(OUTPUT_OPTIONS.of(rt, it)?.unwrap_or(flags)))
}

fn on_file<'h, T>(
    rt: &'h Runtime,
    path: Str<'h>,
    act: impl FnOnce(String) -> io::Result<T>,
) -> Result<'h, T> {
    act(rt.permitted_path(path)?).map_err(|error| file_error(rt, &error, path))
}

/// A failure is laid to the old file if that is missing, and otherwise to the new one.
fn on_files<'h>(
    rt: &'h Runtime,
    old: Str<'h>,
    new: Str<'h>,
    act: fn(String, String) -> io::Result<()>,
) -> Result<'h, ()> {
    let from = on_file(rt, old, |path| fs::symlink_metadata(&path).and(Ok(path)))?;
    on_file(rt, new, |to| act(from, to))
}

/// `file` is a port, or the name of a file that is then opened for `access`.
fn on_open_file<'h, T>(
    rt: &'h Runtime,
    file: Value<'h>,
    access: OFlags,
    act: impl FnOnce(fs::File) -> io::Result<T>,
) -> Result<'h, T> {
    if let Some(path) = file.as_string() {
        let flags = access | OFlags::CLOEXEC | OFlags::NONBLOCK;
        return on_file(rt, path, |path| act(rustix::fs::open(path, flags, Mode::empty())?.into()));
    }
    let port = file.as_port().ok_or_else(|| Raise::wrong_type("a file's name or a port", file))?;
    rt.permissions.check_files()?;
    let result = port.with_fd(rt, |fd| act(fd.try_clone_to_owned()?.into()));
    let result = result.ok_or_else(|| port.unfit("an open port on a file"))?;
    result.map_err(|error| file_error(rt, &error, rt.string(&port.name().unwrap_or_default())))
}

fn id(value: Value<'_>) -> Result<'_, Option<u32>> {
    match i64::check(value)? {
        -1 => Ok(None),
        id => id.try_into().map(Some).map_err(|_| Raise::out_of_range("an id or -1", value)),
    }
}

fn time<'h>(rt: &'h Runtime, time: Value<'h>) -> Result<'h, Timespec> {
    Ok(match time.as_pair() {
        Some(pair) => {
            Timespec { tv_sec: i64::check(pair.car())?, tv_nsec: i64::check(pair.cdr())? as _ }
        }
        None => {
            let choices = Choices(&[("now", UTIME_NOW), ("unchanged", UTIME_OMIT)]);
            Timespec { tv_sec: 0, tv_nsec: choices.of(rt, time)? }
        }
    })
}

fn unsigned(rt: &Runtime, number: u64) -> Value<'_> {
    rt.integer(false, 1, |limbs| limbs[0] = number)
}

fn fields<'h>(rt: &'h Runtime, it: &fs::Metadata) -> Value<'h> {
    let ids = [it.dev(), it.ino(), it.mode().into(), it.nlink(), it.uid().into(), it.gid().into()];
    let sizes = [it.rdev(), it.size(), it.blksize(), it.blocks()];
    let times =
        [it.atime(), it.atime_nsec(), it.mtime(), it.mtime_nsec(), it.ctime(), it.ctime_nsec()];
    let counts = ids.into_iter().chain(sizes).map(|count| unsigned(rt, count));
    let times = times.map(|time| rt.integer(time < 0, 1, |limbs| limbs[0] = time.unsigned_abs()));
    rt.list(counts.chain(times).collect::<Vec<_>>())
}

fn directory_files<'h>(rt: &'h Runtime, path: Str<'h>, has_dotfiles: bool) -> Result<'h> {
    let (mut names, mut bytes) = (Vec::new(), 0);
    for entry in on_file(rt, path, fs::read_dir)? {
        let name = entry.map_err(|error| file_error(rt, &error, path))?.file_name();
        bytes += name.len() + size_of::<String>();
        rt.check_interrupt().and(rt.check_room(bytes, 1))?;
        let name = name.to_string_lossy().into_owned();
        names.extend((has_dotfiles || !name.starts_with('.')).then_some(name));
    }
    names.sort_unstable();
    Ok(rt.list(names.iter().map(|name| rt.string(name).into())))
}
