//! Ports on real files and pipes.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::process::Command;

use crate::cli::folder_with;
use crate::command::{Ended, KONT, feed, finish, kont};

fn eval_in(folder: &tempfile::TempDir, program: &str) -> Ended {
    feed(kont(["eval", program]).current_dir(folder), "")
}

crate::tests! {
    /// A line is seven bytes, so every character and line ending falls across some buffer's edge.
    fn text_crosses_the_edges_of_the_buffer() {
        let text = "漢é\r\n".repeat(70_000);
        let folder = folder_with(&[("in", &format!("\u{feff}{text}"))]);
        let program = r#"
            (with-output-to-file "out"
              (lambda ()
                (with-input-from-file "in"
                  (lambda ()
                    (do ((c (read-char) (read-char))) ((eof-object? c)) (write-char c))))))
            (define lines (read-lines "in"))
            (list (length lines) (every (cut string=? "漢é" <>) lines))"#;
        eval_in(&folder, program).prints("(70000 #t)\n");
        assert!(fs::read_to_string(folder.path().join("out")).unwrap() == text);
    }

    fn standard_input_may_start_with_a_byte_order_mark() {
        let read = |program, input| feed(&mut kont(["eval", program]), &format!("\u{feff}{input}"));
        read("(read)", "word").prints("word\n");
        read("(map string-length (read-lines))", "ab\n\u{feff}cd").prints("(2 3)\n");
        read("(eof-object? (read-char))", "").prints("#t\n");
        read("(read-u8)", "").prints("239\n");
        read("(char->integer (read-char (open-input-string \"\\xfeff;\")))", "").prints("65279\n");
        feed(&mut kont(["repl"]), "\u{feff}(+ 1 2)").prints("3\n");
        feed(&mut kont(["run", "-"]), "\u{feff}(display 4)").prints("4");
    }

    fn ports_that_die_young_cost_no_major_collection() {
        let program = "(do ((i 0 (+ i 1))) ((= i 600)) (open-input-file \"Cargo.toml\"))";
        let ended = feed(&mut kont(["eval", "--stats", program]), "");
        let majors = ended.stderr.lines().find(|line| line.starts_with("major_collections"));
        assert!(majors.unwrap().ends_with(" 0"), "{ended:?}");
    }

    fn bytes_go_to_a_file_and_back() {
        let program = r#"
            (define bytes (bytevector-append (bytevector 239 187 191) (make-bytevector 200000 255)))
            (call-with-port (open-binary-output-file "f") (cut write-bytevector bytes <>))
            (define same (equal? bytes (read-bytevector 300000 (open-binary-input-file "f"))))
            (delete-file "f")
            (list same (file-exists? "f"))"#;
        eval_in(&folder_with(&[]), program).prints("(#t #f)\n");
    }

    fn text_that_is_not_utf8_is_an_error_with_its_place() {
        let folder = folder_with(&[]);
        fs::write(folder.path().join("f"), b"caf\xe9\n").unwrap();
        eval_in(&folder, "(read-lines \"f\")")
            .fails(1, &["error[file]", "byte 3", "\"f\"", "UTF-8"]);
    }

    fn abandoned_ports_are_flushed_and_give_back_their_descriptors() {
        let folder = folder_with(&[]);
        let program = "(do ((i 0 (+ i 1))) ((= i 300))
                         (write i (open-output-file (number->string i))))
                       (read-lines \"7\")";
        let mut command = Command::new("sh");
        command.args(["-c", "ulimit -n 40 && exec \"$0\" eval \"$1\"", KONT, program]);
        let output = command.current_dir(&folder).output().unwrap();
        assert_eq!(String::from_utf8_lossy(&output.stdout), "(\"7\")\n", "{output:?}");
    }

    fn a_failed_write_is_never_lost() {
        let folder = folder_with(&[]);
        let open = "(define p (open-output-file \"/dev/full\")) (write 1 p)";
        let caught =
            format!("{open} (guard (e ((file-error? e) (output-port-open? p))) (close-port p))");
        eval_in(&folder, &caught).prints("#f\n");
        let dropped =
            format!("{open} (set! p #f) (collect-garbage) (display (length (map - '(1))))");
        assert_eq!(eval_in(&folder, &dropped).fails(1, &["/dev/full", "no space"]).stdout, "1");
        eval_in(&folder, &format!("{open} (exit 3)")).fails(1, &["/dev/full", "no space"]);
    }

    fn standard_output_and_error_keep_their_order() {
        let folder = folder_with(&[]);
        let both = File::create(folder.path().join("both")).unwrap();
        let mut command =
            kont(["eval", "(display 1) (display 2 (current-error-port)) (display 3)"]);
        feed(command.stdout(both.try_clone().unwrap()).stderr(both), "").prints("");
        assert_eq!(fs::read_to_string(folder.path().join("both")).unwrap(), "123");
    }

    fn a_prompt_shows_before_the_read_blocks() {
        let program = "(display (char-ready?)) (display (read-line))";
        let mut child = kont(["eval", "--timeout", "100", program]).spawn().unwrap();
        let mut prompt = [0; 2];
        child.stdout.as_mut().unwrap().read_exact(&mut prompt).unwrap();
        assert_eq!(&prompt, b"#f");
        child.stdin.take().unwrap().write_all(b"answer\n").unwrap();
        finish(child).prints("answer");
    }

    fn the_timeout_ends_a_blocked_read() {
        let mut child = kont(["eval", "--timeout", "0.2", "(read-char)"]).spawn().unwrap();
        let _still_open = child.stdin.take();
        finish(child).fails(1, &["--timeout"]);
    }

    fn endless_text_meets_the_heap_limit() {
        let vast = "(fold (lambda (i tree) (cons tree tree)) 0 (iota 64))";
        let programs = [
            "(read-line (open-input-file \"/dev/zero\"))",
            &format!("(write {vast} (open-output-string))"),
            &format!("(format #t \"~a\" {vast})"),
        ];
        for program in programs {
            feed(&mut kont(["eval", "--max-heap", "8M", program]), "").fails(1, &["--max-heap"]);
        }
    }
}
