//! `kont explore`, through the data in its page, and `kont show asm`. Neither needs a browser.

use std::fs;

use serde_json::Value;

use crate::cli::folder_with;
use crate::command::{Ended, MULTIPLY, ROOT, feed, kont, root};

struct Page {
    ended: Ended,
    html: String,
    data: Value,
}

fn explore(program: &str, options: &[&str]) -> Page {
    let folder = folder_with(&[("main.scm", program)]);
    let mut command = kont(["explore", "main.scm", "-o", "page.html"]);
    let ended = feed(command.args(options).current_dir(&folder), "");
    let html = fs::read_to_string(folder.path().join("page.html")).expect(&ended.stderr);
    let (_, rest) = html.split_once(r#"id="data">"#).unwrap();
    let data = serde_json::from_str(rest.split_once("</script>").unwrap().0).unwrap();
    Page { ended, html, data }
}

fn items(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn index(value: &Value) -> usize {
    value.as_u64().unwrap() as usize
}

impl Page {
    fn string(&self, at: &Value) -> &str {
        self.data["strings"][index(at)].as_str().unwrap()
    }

    fn text(&self, span: &Value) -> &str {
        let source = self.data["sources"][index(&span[0])]["text"].as_str().unwrap();
        &source[index(&span[1])..index(&span[2])]
    }

    /// The expression from which a line of the ir was built.
    fn expression(&self, compilation: &Value, line: &Value) -> Option<&str> {
        let origin = &compilation["origins"][line[3].as_u64()? as usize];
        Some(self.text(&self.data["clauses"][index(&origin[0])]["slots"][index(&origin[1])][3]))
    }

    fn name(&self, compilation: &Value) -> &str {
        self.data["clauses"][index(&compilation["clause"])]["name"].as_str().unwrap()
    }

    fn compilations_of<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Value> {
        items(&self.data["compilations"]).iter().filter(move |it| self.name(it) == name)
    }

    /// Each as "procedure: expression: reason".
    fn events(&self, kind: &str) -> Vec<String> {
        let describe = |event: &Value| {
            let compilation = &self.data["compilations"][index(&event["compilation"])];
            let line = items(&compilation["lines"]).iter().find(|line| line[0] == event["key"]);
            let place = line.and_then(|line| self.expression(compilation, line));
            let place = place.or(event["cause"].is_array().then(|| self.text(&event["cause"])));
            let reason = event["reason"].as_str().unwrap();
            format!("{}: {}: {reason}", self.name(compilation), place.unwrap_or_default())
        };
        items(&self.data["events"]).iter().filter(|it| it["kind"] == kind).map(describe).collect()
    }

    #[track_caller]
    fn has_event(&self, kind: &str, wanted: &str) {
        let events = self.events(kind);
        assert!(events.iter().any(|event| event == wanted), "{events:#?}");
    }

    /// The passes that have removed the checks of an expression.
    fn removers<'a>(&self, compilation: &'a Value, expression: &str) -> Vec<&'a str> {
        let checks = |stage: &Value| {
            let lines = items(&stage[2]).iter().map(|at| &compilation["lines"][index(at)]);
            let own = |line: &&Value| self.expression(compilation, line) == Some(expression);
            lines.filter(|line| line[4] == 1).filter(own).count()
        };
        let steps = items(&compilation["stages"]).windows(2);
        steps
            .filter(|it| checks(&it[1]) < checks(&it[0]))
            .filter_map(|it| it[1][0].as_str())
            .collect()
    }
}

fn type_change() -> String {
    fs::read_to_string(root().join("examples/type-change.scm")).unwrap()
}

/// Makes `f` hot on one argument, and then gives it another.
fn surprise(body: &str, usual: &str, other: &str) -> Page {
    let program = format!(
        "(define-record-type a (make-a x) a? (x a-x)) (define-record-type b (make-b) b?)
         (define (one) 1) (define (two) 2) (define (f x) {body})
         (do ((i 0 (+ i 1))) ((= i 50)) (f {usual}))
         (guard (error (#t #f)) (f {other}))"
    );
    explore(&program, &["--jit-threshold", "20"])
}

crate::tests! {
    fn a_change_of_type_is_explained_by_its_value_and_its_place() {
        let page = explore(&type_change(), &[]);
        assert_eq!(page.ended.fails(0, &["wrote page.html"]).stdout, "1800000\n2700000\n2699991.75\n");
        let reason = "The guard expected `fixnum`, and met the flonum 2.5.";
        page.has_event("deoptimisation", &format!("energy: (* x x): {reason}"));
        let reason = "It treats `scale` as a constant, and the program has assigned it.";
        page.has_event("invalidation", &format!("energy: (set! scale 3): {reason}"));
        assert!(!page.events("retirement").is_empty() && !page.events("entry").is_empty());

        let profile_of_square = |compilation: &Value| {
            let is_square = |it: &&Value| page.data["clauses"][index(&it[0])]["name"] == "square";
            page.string(&items(&compilation["profiles"]).iter().find(is_square).unwrap()[1][0])
        };
        let profiles: Vec<&str> = page.compilations_of("energy").map(profile_of_square).collect();
        assert_eq!([profiles[0], profiles[profiles.len() - 1]], ["fixnum", "fixnum|flonum"]);
    }

    fn each_kind_of_guard_gives_its_reason() {
        for (body, usual, other, reason) in [
            ("(+ x 1)", "1", "1152921504606846975", "The result did not fit in a fixnum."),
            ("(car x)", "'(1)", "\"s\"", "The guard expected `pair`, and met a string."),
            ("(x)", "one", "two", "The call had always reached one procedure, and now reached `two`."),
            ("(vector-ref '#(1 2) x)", "1", "7", "The guard expected a number within bounds, and met the fixnum 7."),
        ] {
            surprise(body, usual, other).has_event("deoptimisation", &format!("f: {body}: {reason}"));
        }
        for (body, usual, other, reason) in [
            ("(if (pair? x) 1 2)", "'(1)", "5", "a way that it had never gone."),
            ("(a-x x)", "(make-a 1)", "(make-b)", "met a record of type `b`."),
        ] {
            let events = surprise(body, usual, other).events("deoptimisation");
            assert!(events.iter().any(|event| event.ends_with(reason)), "{events:#?}");
        }
    }

    fn a_check_is_followed_to_the_pass_that_removes_it() {
        for (options, passes) in [(&[][..], &["types", "ranges"][..]), (&["--disable", "ranges"], &["types"])] {
            let page = explore(&type_change(), options);
            let compilation = page.compilations_of("energy").next().unwrap();
            let mut removers = page.removers(compilation, "(+ i 1)");
            removers.retain(|&pass| pass != "redundancy");
            assert_eq!(removers, passes);
        }
    }

    fn machine_code_leads_back_to_its_expression() {
        let page = surprise("(+ (* x 1.5) (sqrt x))", "2.0", "3.0");
        let compilation = page.compilations_of("f").next().unwrap();
        for (mnemonic, expression) in [(MULTIPLY, "(* x 1.5)"), (ROOT, "(sqrt x)")] {
            let asm = items(&compilation["asm"]).iter().find(|it| page.string(&it[2]).contains(mnemonic));
            let line = items(&compilation["lines"]).iter().find(|it| it[0] == asm.unwrap()[4]);
            assert_eq!(page.expression(compilation, line.unwrap()), Some(expression));
        }
    }

    fn the_counts_are_those_of_the_run() {
        let program = type_change() + "(do ((i 0 (+ i 1))) ((= i 30000)) (set! samples (make-list 100 i)))";
        for stress in [&[][..], &["--stress", "deopt"]] {
            let page = explore(&program, &[&["--stats"], stress].concat());
            let counter = |name: &str| {
                let line = page.ended.stderr.lines().find_map(|line| line.strip_prefix(name));
                line.unwrap().trim().parse::<usize>().unwrap()
            };
            let count = |kind: &str| -> usize {
                let events = items(&page.data["events"]).iter().filter(|it| it["kind"] == kind);
                events.map(|event| index(&event["count"])).sum()
            };
            let minor: usize = items(&page.data["collections"]).iter().map(|it| index(&it[3])).sum();
            let compilations = items(&page.data["compilations"]).len();
            let names = ["deopts", "osr_entries", "minor_collections", "compiled_functions"];
            assert_eq!([count("deoptimisation"), count("entry"), minor, compilations], names.map(counter));
            assert!(minor > 0);
        }
    }

    fn a_refusal_is_recorded() {
        let loops = "(do ((i 0 (+ i 1))) ((= i 1)) ".repeat(50);
        let page = explore(&format!("(define (f) {loops}{}) (f)", ")".repeat(50)), &["--jit-threshold", "0"]);
        let refused = page.compilations_of("f").next().unwrap();
        assert_eq!(refused["refusal"], "It is too large to compile.");
    }

    fn a_programs_text_stays_text() {
        let hostile = "</script><!--<img src=x onerror=alert(1)> @DATA@ @SCRIPT@ λ";
        let program = format!("(define (|{hostile}| x) (cons x \"{hostile}\")) (|{hostile}| 1)");
        let page = explore(&program, &["--jit-threshold", "0"]);
        assert!(!page.html.contains("<img") && !page.html.contains("<!--"));
        assert_eq!(page.html.matches("</script>").count(), 2);
        assert!(items(&page.data["clauses"]).iter().any(|clause| clause["name"] == hostile));
        assert!(!page.html.contains("innerHTML") && !page.html.contains("http:"));
    }

    fn the_page_comes_however_the_run_ends() {
        let page = explore("(define (f i) (if (< i 5000) (f (+ i 1)) (car i))) (f 0)", &[]);
        page.ended.fails(1, &["wrote page.html", "car: expected a pair"]);
        assert_eq!(page.data["failure"], "car: expected a pair, got 5000");
        let page = explore("(exit (length (command-line)))", &["--", "a", "-o"]);
        page.ended.fails(3, &["nothing got hot"]);
        assert!(page.data["failure"].is_null());
    }

    fn mistakes_are_refused_before_the_program_runs() {
        let folder = folder_with(&[("main.scm", "(display 1)")]);
        for (arguments, status, message) in [
            ("main.scm --out absent/page.html", 1, "cannot write absent/page.html"),
            ("main.scm -o page.html --engine interp", 2, "only jit"),
            ("absent.scm -o page.html", 1, "cannot read absent.scm"),
        ] {
            let ended = feed(kont(["explore"]).args(arguments.split(' ')).current_dir(&folder), "");
            assert_eq!(ended.fails(status, &[message]).stdout, "");
        }
        assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
        let help = feed(&mut kont(["help", "explore"]), "").stdout;
        assert!(help.contains("--jit-threshold") && !help.contains("--engine"), "{help}");
    }

    fn show_asm_names_callees_labels_and_lines() {
        let program = "(define count 0)
                       (define (g x) (set! count (+ count 1)) (reverse x))
                       (define (f x)
                         (car (g x)))
                       (do ((i 0 (+ i 1))) ((= i 50)) (f '(1 2)))";
        let options = ["show", "asm", "--jit-threshold", "20", "--disable", "inline,base-case", "-"];
        for (target, call, branch) in [("x86-64", "call    ", "j"), ("aarch64-apple-darwin", "bl      ", "b.")] {
            let ended = feed(kont(options).args(["--target", target]), program);
            let listing = &ended.fails(0, &[]).stdout;
            let calls = ["g", "<reverse>", "<exit>"].map(|callee| format!("{call}{callee}\n"));
            let others = [" exit1\n", "\nexit1:\n", "; global count\n", "  ; <stdin>:4  (car (g x)))\n"];
            for part in calls.iter().map(String::as_str).chain(others) {
                assert!(listing.contains(part), "no {part:?} in:\n{listing}");
            }
            let instructions = listing.lines().filter_map(|line| line.get(9..));
            let branches: Vec<&str> = instructions.filter(|it| it.starts_with(branch)).collect();
            assert!(!branches.is_empty() && !branches.iter().any(|it| it.contains("0x")), "{listing}");
        }
    }

    /// The patch may miss a check, if the allocator puts a move into it. Here it has no reason to.
    fn overflow_is_tested_by_one_branch_on_each_processor() {
        let program = "(define (f a b c) (- (+ (* a b) c) b)) (do ((i 0 (+ i 1))) ((= i 50)) (f i 2 3))";
        for (target, set, branch) in [("x86-64", " seto ", " jo "), ("aarch64", " cset ", " b.vs ")] {
            let options = ["show", "asm", "--jit-threshold", "20", "--disable", "inline", "--target", target, "-"];
            let ended = feed(&mut kont(options), program);
            let listing = &ended.fails(0, &[]).stdout;
            assert!(listing.matches(branch).count() >= 2 && !listing.contains(set), "{listing}");
        }
    }

    fn show_asm_refuses_a_target_without_a_back_end() {
        feed(&mut kont(["show", "asm", "--target", "riscv64", "-"]), "").fails(2, &["x86-64 and aarch64"]);
        feed(&mut kont(["show", "ir", "--target", "aarch64", "-"]), "").fails(2, &["only to asm"]);
    }
}
