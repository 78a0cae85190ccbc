//! The turns, the arithmetic and the views, on made-up samples. The suite runs real ones.

use std::path::Path;

use insta::assert_snapshot;

use super::measure::{Counters, Sample};
use super::report::Outcome;
use super::statistics::{differ, geometric_mean, median};
use super::turns::difference;
use super::*;

fn contenders(names: &[&str]) -> Vec<Contender> {
    names.iter().map(|name| Contender::parse(&format!("{name}=run {{}}")).unwrap()).collect()
}

fn sample(seconds: f64) -> Sample {
    Sample { wall_seconds: seconds, cpu_seconds: seconds, peak_bytes: 8 << 20, ..Sample::default() }
}

fn around(seconds: f64) -> Outcome {
    Ok([0.98, 1.1, 1.0, 0.9, 1.02].map(|factor| sample(seconds * factor)).into())
}

fn report() -> Report {
    let counters = Counters {
        compile_seconds: Some(0.012),
        gc_seconds: Some(0.002),
        warm_up_seconds: Some(0.05),
    };
    let compiled = around(0.25).unwrap().into_iter();
    let compiled = compiled.map(|sample| Sample { counters: counters.clone(), ..sample }).collect();
    let first = vec![("peer", around(1.0)), ("interp", around(4.0)), ("jit", Ok(compiled))];
    let second =
        vec![("peer", around(0.5)), ("interp", Err(Fault::TimedOut(9.0))), ("jit", around(0.505))];
    let programs = [("a.scm", first), ("b<c.scm", second)]
        .map(|(file, outcomes)| Program::new(Path::new(file), None, outcomes, Clock::Cpu));
    Report::new(programs.into(), Clock::Cpu, 5)
}

#[test]
fn contenders_alternate_and_the_warm_up_is_not_timed() {
    let contenders = contenders(&["a", "b"]);
    let mut order = String::new();
    let outcomes = take_turns(&contenders, 3, 1, |contender| {
        order += &contender.name;
        Ok((sample(order.len() as f64), b"same".to_vec()))
    });
    assert_eq!(order, "ababab");
    let times = outcomes[1].1.as_ref().unwrap().iter().map(|sample| sample.cpu_seconds);
    assert_eq!(times.collect::<Vec<_>>(), [4.0, 6.0]);
}

#[test]
fn one_different_output_in_a_late_run_voids_a_contender() {
    let contenders = contenders(&["a", "b"]);
    let mut order = String::new();
    let outcomes = take_turns(&contenders, 4, 1, |contender| {
        order += &contender.name;
        Ok((sample(1.0), if order.len() == 6 { b"1\n3\n" } else { b"1\n2\n" }.to_vec()))
    });
    assert_eq!(order, "abababa");
    assert!(outcomes[0].1.is_ok());
    let message = r#"line 2 has "3\n", where the first run of a has "2\n""#;
    assert_eq!(outcomes[1].1.as_ref().err(), Some(&Fault::Differs(message.to_owned())));
}

#[test]
fn an_output_that_ends_early_differs() {
    let message = r#"line 2 has nothing, where the first run of a has "2""#;
    assert_eq!(difference("a", b"1\n2", b"1\n"), Some(Fault::Differs(message.to_owned())));
}

#[test]
fn the_file_stays_one_word_of_the_command() {
    let contender = Contender::parse("x=run 'two words' --load={} {}").unwrap();
    let command = contender.command(Path::new("my file.scm"), Path::new("unused"), None);
    let words: Vec<_> = command.get_args().collect();
    assert_eq!(words, ["two words", "--load=my file.scm", "my file.scm"]);
    for malformed in ["run {}", "=run {}", "x=run", "x=", "x=run '{}"] {
        assert!(Contender::parse(malformed).is_err(), "{malformed}");
    }
}

#[test]
fn medians_and_means() {
    assert_eq!(median([9.0, 1.0, 2.0]), Some(2.0));
    assert_eq!(median([9.0, 1.0, 2.0, 4.0]), Some(3.0));
    assert_eq!(median([]), None);
    assert!((geometric_mean(&[0.5, 8.0]).unwrap() - 2.0).abs() < 1e-12);
}

#[test]
fn a_difference_must_stand_clear_of_the_noise() {
    let (low, high) = ([1.0, 1.1, 1.2, 1.3], [1.4, 1.5, 1.6, 1.7]);
    assert!(differ(&low, &high) && differ(&high, &low));
    assert!(!differ(&low, &[1.05, 1.25, 1.5, 9.0]));
    assert!(!differ(&low[..3], &high[..3]), "three runs a side fall so by chance one time in ten");
    assert!(differ(&low[..3], &[1.6, 9.0, 1.7]) && differ(&[2.0], &[1.0]));
    assert!(!differ(&[1.0; 9], &[1.0; 9]));
}

/// If both sides are alike, each way to share out the ranks is as likely as any other.
#[test]
fn chance_alone_makes_a_difference_at_most_one_time_in_twenty() {
    for runs in 4..=9 {
        let ways: Vec<u32> =
            (0..1 << (2 * runs)).filter(|way: &u32| way.count_ones() == runs).collect();
        let side = |way: u32| -> Vec<f64> {
            (0..2 * runs).filter(|rank| way >> rank & 1 == 1).map(f64::from).collect()
        };
        let alarms = ways.iter().filter(|&&way| differ(&side(way), &side(!way))).count();
        let share = alarms as f64 / ways.len() as f64;
        assert!((0.025..=0.05).contains(&share), "{share} with {runs} runs");
    }
}

#[test]
fn the_table_shows_ratios_phases_and_notices() {
    let report = report();
    let programs = report.programs.iter().map(|program| table::program(program, Clock::Cpu));
    let sections: Vec<_> = programs.chain(table::summary(&report)).map(|it| it.text()).collect();
    assert_snapshot!(sections.join("\n"), @r"
    a.scm
              CPU time  spread  ratio  wall time   memory  collect  compile  warm-up  steady
      peer      1.00 s  ±10.0%            1.00 s  8.0 MiB
      interp    4.00 s  ±10.0%  4.00×     4.00 s  8.0 MiB
      jit       250 ms  ±10.0%  0.25×     250 ms  8.0 MiB  2.00 ms  12.0 ms  50.0 ms  200 ms
      peer is 4.0 ± 0.6 times as fast as interp, by CPU time.
      jit is 4.0 ± 0.6 times as fast as peer, by CPU time.

    b<c.scm
            CPU time  spread  ratio  wall time   memory
      peer    500 ms  ±10.0%            500 ms  8.0 MiB
      jit     505 ms  ±10.0%  1.01×     505 ms  8.0 MiB
      ! interp was stopped after 9 s
      ! noise drowns the difference between jit and peer; try more --runs

    Geometric mean, relative to peer
              CPU time  memory  programs
      interp     4.00×   1.00×    1 of 2
      jit        0.50×   1.00×    2 of 2
      peer is 4.0 ± 0.6 times as fast as interp, by the geometric mean of CPU time.
      jit is 1.99 ± 0.20 times as fast as peer, by the geometric mean of CPU time.
    ");
}

#[test]
fn a_sweep_says_where_the_lead_changes_for_good() {
    let sweep = |jit: [f64; 4]| {
        let settings = Sweep::parse("n=1,2,3,4").unwrap();
        let programs = settings.settings().zip(jit).map(|(setting, jit)| {
            let outcomes = vec![("interp", around(1.0)), ("jit", around(jit))];
            Program::new(Path::new("a.scm"), Some(setting), outcomes, Clock::Cpu)
        });
        Report::new(programs.collect(), Clock::Cpu, 5)
    };
    for (jit, conclusion) in [
        ([0.5, 1.0, 0.5, 0.1], "jit overtakes interp between n = 2 and n = 3.\n"),
        ([0.5, 2.0, 2.0, 2.0], "interp overtakes jit between n = 1 and n = 2.\n"),
        ([0.5; 4], "jit is ahead of interp from the start, at n = 1.\n"),
        ([0.5, 0.5, 0.5, 1.0], "Neither jit nor interp is seen to end ahead of the other.\n"),
    ] {
        let text = table::summary(&sweep(jit)).unwrap().text();
        assert!(text.ends_with(conclusion), "{text}");
        let is_marked = chart::draw(&sweep(jit)).unwrap().contains("overtakes");
        assert_eq!(is_marked, conclusion.contains("overtakes"));
    }
}

#[test]
fn the_chart_labels_every_bar() {
    let svg = chart::draw(&report()).unwrap();
    for label in ["4.00×", "0.25×", "1.01×", "0.50×", "timed out", "b&lt;c", "Geometric mean"] {
        assert!(svg.lines().any(|line| line == label), "{label} is missing");
    }
}
