//! The data in the stepper's page: what each step marks, and where the machines meet.

use serde_json::Value;

use crate::ladder::on;

fn page(words: &str, program: &str) -> Value {
    let page = on(&format!("trace --format html {words}"), program).stdout;
    let (_, data) = page.split_once(r#"id="data">"#).expect("a page has data");
    serde_json::from_str(data.split_once("</script>").unwrap().0).unwrap()
}

fn steps(page: &Value, machine: usize) -> &[Value] {
    page["machines"][machine]["steps"].as_array().unwrap()
}

fn stretch<'a>(text: &'a Value, range: &Value) -> &'a str {
    let [start, end] = [0, 1].map(|side| range[side].as_u64().unwrap_or(0) as usize);
    &text.as_str().unwrap()[start..end]
}

/// Each step of the first machine, as `source: taken -rule→ left`, for one part of its state.
fn marks(page: &Value, part: usize) -> Vec<String> {
    let line = |[before, after]: &[Value; 2]| {
        let (old, new) = (&before["parts"][part], &after["parts"][part]);
        let (taken, left) =
            (stretch(&old["text"], &new["taken"]), stretch(&new["text"], &new["left"]));
        let (source, rule) =
            (stretch(&page["source"], &after["place"]), after["rule"].as_str().unwrap());
        format!("{source}: {taken} -{rule}→ {left}")
    };
    steps(page, 0).array_windows().map(line).collect()
}

crate::tests! {
    fn a_step_marks_its_redex_its_result_and_its_source() {
        assert_eq!(marks(&page("--lang ml", "1 + (λx. x + x) (2 * 3)"), 0), [
            "2 * 3: 2 * 3 -δ→ 6",
            "(λx. x + x) (2 * 3): (fun x -> x + x) 6 -β→ (6 + 6)",
            "x + x: 6 + 6 -δ→ 12",
            "1 + (λx. x + x) (2 * 3): 1 + 12 -δ→ 13",
        ]);
        assert_eq!(marks(&page("--lang imp", "x := 1; y := x"), 0)[..2], ["x := 1: x := 1 -assign→ ", "x: x -variable→ 1"]);
    }

    fn a_step_marks_the_frames_that_it_pops_and_pushes() {
        assert_eq!(marks(&page("--lang j --engine ck", "(if (<) 1 2)"), 1), [
            "(if (<) 1 2):  -if→ kif(1, 2",
            "(<):  -app→ kapp((), ()",
        ]);
        let stack = marks(&page("--lang stack", "PUSH 7; PUSH 2; PUSH 3; ADD"), 0);
        assert_eq!(stack[3], "ADD: 3 :: 2 -δ→ 5");
    }

    fn a_stack_that_does_not_fit_has_only_its_top_marked() {
        let page = page("--lang stack", &(1000..1012).map(|n| format!("PUSH {n}{} ", "0".repeat(996))).collect::<String>());
        let last = &steps(&page, 0)[12]["parts"][0];
        assert!(last["text"].as_str().unwrap().ends_with('…'));
        assert_eq!((&last["taken"], &last["left"]), (&serde_json::json!([0, 0]), &serde_json::json!([0, 1000])));
    }

    fn a_step_of_scheme_has_its_place() {
        let page = page("", "(define (f x) (* x 2))\n(f 21)");
        assert_eq!(marks(&page, 0).last().unwrap(), "(* x 2): 2 -δ→ 42");
    }

    fn machines_pass_the_same_points_in_the_same_order() {
        for (words, program, count) in [
            (
                "--lang j --engine small-step,cc,ck,denotational,secd,cek,dynamic,big-step,env",
                "(define (f n) (let ([done (= n 0)]) (if done 1 (* n (f (- n 1)))))) (f 2)",
                16,
            ),
            ("--lang imp --engine small-step,cek,big-step", "x := 2; while x > 0 do x := x - 1 od", 11),
        ] {
            let page = page(words, program);
            let points = |machine| steps(&page, machine).iter().filter_map(|step| step["point"].as_u64());
            let expected: Vec<_> = points(0).collect();
            assert_eq!(expected.len(), count);
            for machine in 1..page["machines"].as_array().unwrap().len() {
                let mut passed: Vec<_> = points(machine).filter(|point| expected.contains(point)).collect();
                // A derivation concludes a call after its body.
                if steps(&page, machine)[1]["premises"].is_array() {
                    passed.sort_unstable();
                }
                assert_eq!(passed, expected, "{}", page["machines"][machine]["engine"]);
            }
        }
    }

    fn a_page_has_the_derivation_and_the_graph() {
        let page = page("--lang ml --engine big-step", "(1 + 1) * (2 + 3)");
        assert_eq!(steps(&page, 0)[7]["premises"], serde_json::json!([3, 6]));
        assert_eq!(page["graph"]["nodes"][0]["edges"], serde_json::json!([["δ", 1], ["δ", 2]]));
        assert_eq!(self::page("--lang ml --graph", "1 + 1")["graph"]["nodes"][1]["text"], "2");
    }
}
