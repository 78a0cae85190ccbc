//! This process and its environment variables, and the starting of others.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::process::{Command, Stdio};

use rustix::fs::Mode;
use rustix::process::{self, Signal};

use super::choices::Choices;
use super::files::PermissionBits;
use crate::runtime::children::Child;
use crate::runtime::port::{Content, Direction, Port, Standard, file_error};
use crate::runtime::primitive::{FromValue, from_value, primitives};
use crate::runtime::{Pair, Raise, Result, Runtime, Str, Symbol, Value};

const SIGNALS: Choices<Signal> = Choices(&[
    ("term", Signal::TERM),
    ("kill", Signal::KILL),
    ("int", Signal::INT),
    ("hup", Signal::HUP),
    ("quit", Signal::QUIT),
    ("stop", Signal::STOP),
    ("cont", Signal::CONT),
    ("usr1", Signal::USR1),
    ("usr2", Signal::USR2),
]);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stream {
    Inherit,
    Pipe,
    Null,
    /// Standard error goes where standard output does.
    Output,
}

const STREAMS: [(&str, Stream); 4] = [
    ("inherit", Stream::Inherit),
    ("pipe", Stream::Pipe),
    ("null", Stream::Null),
    ("output", Stream::Output),
];

from_value! { 'h;
    &'h Child, "a process" => Value::as_external;
}

primitives! { rt;
    /// The value of the environment variable `name`, or `#f`.
    "get-environment-variable" (name: Str) [Io] => {
        rt.permissions.check_environment()?;
        rt.surroundings.variable(&name.to_string()).map(|value| rt.string(&value))
    };
    /// An association list of all environment variables.
    "get-environment-variables" () [Io] => {
        rt.permissions.check_environment()?;
        let (all, string) = (rt.surroundings.variables(), |text| rt.string(text).into());
        rt.list(all.iter().map(|(name, value)| rt.cons(string(name), string(value))))
    };
    /// Sets an environment variable, for this program and the processes that it starts.
    "set-environment-variable!" (name: Str, value: Str) [Io]
        => set_variable(rt, name, Some(value))?;
    /// Removes an environment variable, if there is one of that name.
    "delete-environment-variable!" (name: Str) [Io] => set_variable(rt, name, None)?;

    /// The id of this process.
    "pid" () [Io] => identity(rt, std::process::id())?;
    /// The real user id of this process.
    "user-uid" () [Io] => identity(rt, process::getuid().as_raw())?;
    /// The real group id of this process.
    "user-gid" () [Io] => identity(rt, process::getgid().as_raw())?;
    /// The effective user id of this process.
    "user-effective-uid" () [Io] => identity(rt, process::geteuid().as_raw())?;
    /// The effective group id of this process.
    "user-effective-gid" () [Io] => identity(rt, process::getegid().as_raw())?;
    /// A list of the ids of this process's further groups.
    "user-supplementary-gids" () [Io] => {
        rt.permissions.check_environment()?;
        let groups = process::getgroups().map_err(|errno| failure(rt, errno.into()))?;
        rt.list(groups.iter().map(|group| (group.as_raw() as usize).into()))
    };
    /// The permission bits that new files do not get.
    "umask" () [Io] => {
        rt.permissions.check_processes()?;
        let mask = process::umask(Mode::RWXG | Mode::RWXO);
        process::umask(mask);
        mask.as_raw_mode() as usize
    };
    /// Sets the permission bits that new files do not get.
    "set-umask!" (mask: PermissionBits) [Io] => {
        rt.permissions.check_processes()?;
        process::umask(Mode::from_raw_mode(mask.0 as _));
    };
    /// Lowers the priority of this process by `delta`, or by 1, and returns its niceness.
    "nice" (delta: Option<i64>) [Io] => {
        rt.permissions.check_processes()?;
        let niceness = process::nice(delta.unwrap_or(1).clamp(-40, 40) as i32);
        Value::small(niceness.map_err(|errno| failure(rt, errno.into()))?)
    };

    // A list of the child, its id, and the ports of its three streams or `#f`.
    "%spawn" (who: Symbol, words: Value, streams: Value, folder: Value, variables: Value) [Io]
        => spawn(rt, words, streams, folder, variables).map_err(|raise| raise.by(who.name(rt)))?;
    "%process-status" (child: &Child, waits: bool) [Io] => {
        if waits {
            rt.flush_standard_output()?;
            child.wait(rt)?;
        }
        child.status().map_err(|error| failure(rt, error))?.map(Value::small)
    };
    "%process-kill" (child: &Child, signal: Value) [Io]
        => child.signal(SIGNALS.of(rt, signal)?).map_err(|error| failure(rt, error))?;
}

fn identity<'h>(rt: &Runtime, id: u32) -> Result<'h, usize> {
    rt.permissions.check_environment().and(Ok(id as usize))
}

fn failure(rt: &Runtime, error: io::Error) -> Raise<'_> {
    file_error(rt, &error, rt.string("the process"))
}

/// A text that the system can take.
fn word(value: Value<'_>) -> Result<'_, String> {
    let text = Some(Str::check(value)?.to_string()).filter(|text| !text.contains('\0'));
    text.ok_or_else(|| Raise::out_of_range("a string without a null character", value))
}

fn variable_name(value: Value<'_>) -> Result<'_, String> {
    let name = Some(word(value)?).filter(|name| !name.is_empty() && !name.contains('='));
    name.ok_or_else(|| Raise::out_of_range("a name that is not empty and has no =", value))
}

fn set_variable<'h>(rt: &Runtime, name: Str<'h>, value: Option<Str<'h>>) -> Result<'h, ()> {
    rt.permissions.check_environment()?;
    let (name, value) = (variable_name(name.into())?, value.map(|it| word(it.into())).transpose()?);
    rt.surroundings.set_variable(name, value);
    Ok(rt.check_room(rt.surroundings.bytes(), 1)?)
}

fn items<'h>(list: Value<'h>, expected: &str) -> Result<'h, impl Iterator<Item = Value<'h>>> {
    list.list_length().map(|_| list.cars()).ok_or_else(|| Raise::wrong_type(expected, list))
}

fn spawn<'h>(
    rt: &'h Runtime,
    words: Value<'h>,
    streams: Value<'h>,
    folder: Value<'h>,
    variables: Value<'h>,
) -> Result<'h> {
    rt.permissions.check_processes()?;
    let expected = "a list of a program and its arguments";
    let mut rest = items(words, expected)?;
    let program = rest.next().ok_or_else(|| Raise::wrong_type(expected, words))?;
    // Each reference to a string makes a copy of it.
    let values = items(variables, "an association list")?
        .filter_map(Value::as_pair)
        .flat_map(|it| [it.car(), it.cdr()]);
    rt.check_scratch(words.cars().chain(values).filter_map(Value::as_string).map(Str::len).sum())?;
    let mut command = Command::new(word(program)?);
    command.args(rest.map(word).collect::<Result<Vec<_>>>()?);
    rt.surroundings.pass_to(&mut command);
    let folder = if folder.is_true() { Some(Str::check(folder)?) } else { None };
    folder.map(|name| command.current_dir(rt.surroundings.locate(name.to_string())));
    if let Some(path) = command.get_current_dir() {
        // Otherwise a folder that is missing would read as a program that is.
        let name = folder.unwrap_or_else(|| rt.string(&path.to_string_lossy()));
        path.join(".").metadata().map_err(|error| file_error(rt, &error, name))?;
    }
    for entry in items(variables, "an association list")? {
        let entry = Pair::check(entry)?;
        match entry.cdr() {
            Value::FALSE => command.env_remove(variable_name(entry.car())?),
            value => command.env(variable_name(entry.car())?, word(value)?),
        };
    }

    let program = Str::check(program)?;
    let failed = |error| file_error(rt, &error, program);
    let mut ends: Vec<Option<OwnedFd>> = Vec::new();
    let mut ports = Vec::new();
    for (which, choice) in
        [Standard::Input, Standard::Output, Standard::Error].into_iter().zip(streams.cars())
    {
        let connection = connect(rt, which, choice, ends.last().and_then(Option::as_ref))?;
        let (theirs, ours) = connection.map_err(failed)?;
        ends.push(theirs);
        let direction = if which == Standard::Input { Direction::Output } else { Direction::Input };
        let port = |end| Port::on_file(rt, program.to_string(), (direction, Content::Either), end);
        ports.push(ours.map(port));
    }
    let mut ends = ends.into_iter().map(|end| end.map_or_else(Stdio::null, Stdio::from));
    let mut next = || ends.next().unwrap_or_else(Stdio::null);
    command.stdin(next()).stdout(next()).stderr(next());
    rt.flush_standard_output()?;
    let child = rt.children.adopt(command.spawn().map_err(failed)?);
    let id = Value::small(child.id().as_raw_nonzero().get());
    let ports = ports.into_iter().map(|port| port.map_or(Value::FALSE, |port| port.into_value(rt)));
    Ok(rt.list([rt.external(child, 0), id].into_iter().chain(ports).collect::<Vec<_>>()))
}

/// The child's end of one of its streams, or `None` for the null device; and for a pipe, our end.
type Connection = io::Result<(Option<OwnedFd>, Option<File>)>;

/// `previous` is the child's end of the stream before this one.
fn connect<'h>(
    rt: &'h Runtime,
    which: Standard,
    choice: Value<'h>,
    previous: Option<&OwnedFd>,
) -> Result<'h, Connection> {
    let share = |port: &Port| port.with_fd(rt, |fd| fd.try_clone_to_owned());
    let shared = |end: Option<io::Result<OwnedFd>>| Ok((end.transpose()?, None));
    if let Some(port) = choice.as_port() {
        port.synchronise(
            rt,
            if which == Standard::Input { Direction::Input } else { Direction::Output },
        )?;
        let end = share(port).ok_or_else(|| port.unfit("an open port on a file or a pipe"))?;
        return Ok(shared(Some(end)));
    }
    let choices = Choices(if which == Standard::Error { &STREAMS } else { &STREAMS[..3] });
    Ok(match choices.of(rt, choice)? {
        // A standard port that is closed, or that a host keeps in memory, has nothing to share.
        Stream::Inherit => shared(share(which.port(rt))),
        Stream::Null => shared(None),
        Stream::Output => shared(previous.map(|end| end.as_fd().try_clone_to_owned())),
        Stream::Pipe => io::pipe().map(|(reader, writer)| {
            let (reader, writer) = (OwnedFd::from(reader), OwnedFd::from(writer));
            let (theirs, ours) =
                if which == Standard::Input { (reader, writer) } else { (writer, reader) };
            (Some(theirs), Some(ours.into()))
        }),
    })
}
