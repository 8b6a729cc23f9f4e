//! `tercet trace`

mod support;

use serde_json::Value as Json;
use support::{compile, compile_with};
use tercet::{Format, Language, Order, Program, Scheme, Source, Stage, TraceOptions};

fn trace(program: &Program, change: impl FnOnce(&mut TraceOptions)) -> String {
    let (mut options, mut text) = (TraceOptions::default(), Vec::new());
    change(&mut options);
    program.trace(&options, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn steps(program: &Program, order: Order) -> Vec<Json> {
    let text = trace(program, |options| (options.format, options.order) = (Format::Json, order));
    text.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn strings<'a>(step: &'a Json, field: &str) -> impl Iterator<Item = &'a str> {
    step[field].as_array().unwrap().iter().map(|text| text.as_str().unwrap())
}

#[test]
fn the_steps_are_bisons() {
    let mut lines = Vec::new();
    for step in steps(&compile("a.ctl", include_str!("control/plain.ctl")), Order::BottomUp) {
        match step["action"].as_str().unwrap() {
            "reduce" => lines.push(format!("reduce {}", step["symbol"].as_str().unwrap())),
            "accept" => {}
            action => lines.push(action.to_owned()),
        }
        lines.extend(strings(&step, "emit").map(|line| format!("emit {line}")));
    }
    assert_eq!(lines, include_str!("control/plain.steps").lines().collect::<Vec<_>>());
}

/// The emitted lines, with each hole filled as a later step says.
fn emitted(steps: &[Json]) -> Vec<&str> {
    let mut lines: Vec<&str> = Vec::new();
    for step in steps {
        lines.extend(strings(step, "emit"));
        for filled in strings(step, "filled") {
            let hole = format!("{} _", filled.rsplit_once(' ').unwrap().0);
            *lines.iter_mut().rfind(|line| **line == hole).unwrap() = filled;
        }
    }
    lines
}

#[test]
fn the_emitted_lines_add_up_to_the_listing() {
    for (index, path) in support::programs().iter().enumerate() {
        // A long program takes one scheme and one order, in turn.
        let is_short = path.metadata().unwrap().len() < 1000;
        let ways = Scheme::ALL
            .iter()
            .flat_map(|&scheme| Order::ALL.iter().map(move |&order| (scheme, order)));
        let ways: Vec<_> = ways.collect();
        for &(scheme, order) in if is_short { &ways[..] } else { &ways[index % ways.len()..][..1] }
        {
            let source = Source::from_file(path).unwrap();
            let program = compile_with(source, |options| options.scheme = Some(scheme)).unwrap();
            if program.language() == Language::Listing {
                break;
            }
            let (listing, steps) = (program.show(Stage::Tac).unwrap(), steps(&program, order));
            let listing: Vec<_> =
                listing.lines().map(str::trim).filter(|line| !line.is_empty()).collect();
            assert_eq!(emitted(&steps), listing, "{} {scheme} {order}", path.display());
            let depth = steps.last().unwrap()["depth"].as_u64();
            assert_eq!(
                depth,
                Some((order == Order::BottomUp).into()),
                "{} {order}",
                path.display()
            );
        }
    }
}

#[test]
fn inherited_attributes_go_into_calls_and_synthesised_ones_come_out() {
    let source = Source::fragment("IF a < 1 + b THEN x := 1; FIN IF;");
    let program = compile_with(source, |options| options.scheme = Some(Scheme::Inherited)).unwrap();
    let steps = steps(&program, Order::TopDown);
    let of = |action: &str, symbol: &str| -> Vec<&str> {
        let chosen =
            steps.iter().filter(|step| step["action"] == action && step["symbol"] == symbol);
        chosen.flat_map(|step| strings(step, "attributes")).collect()
    };
    assert_eq!(of("call", "cond"), ["cond.true = L2", "cond.false = L1"]);
    assert_eq!(
        of("return", "expr")[..4],
        ["expr.place = a", "expr.place = 1", "expr.place = b", "expr.place = t1"]
    );
}

#[test]
fn a_step_that_ends_two_nodes_gives_their_attribute_once() {
    let source = Source::fragment("WHILE a < b DO a := b; FIN WHILE");
    let program = compile_with(source, |options| options.scheme = Some(Scheme::Backpatch)).unwrap();
    assert_eq!(trace(&program, |options| options.width = 200).matches("statement.next").count(), 1);
}

#[test]
fn a_function_that_a_fragment_only_calls_emits_nothing() {
    let source = Source::fragment("f(a);");
    let program = compile_with(source, |options| options.language = Some(Language::C)).unwrap();
    assert_eq!(emitted(&steps(&program, Order::BottomUp)), ["param a", "call f, 1"]);
}

#[test]
fn the_table_fits_its_width_and_has_colour_only_when_asked() {
    let name = "número_".repeat(20);
    let program = compile("a.ctl", format!("{name} := {}1{};", "(".repeat(400), ")".repeat(400)));
    for (&order, width) in
        Order::ALL.iter().flat_map(|order| [60, 80, 132].map(|width| (order, width)))
    {
        let table = trace(&program, |options| (options.order, options.width) = (order, width));
        assert!(table.lines().all(|line| line.chars().count() <= width), "{order} at {width}");
        assert!(table.contains("accept") && !table.contains('\x1b'));
    }
    assert!(trace(&program, |options| options.colour = true).contains('\x1b'));
}
