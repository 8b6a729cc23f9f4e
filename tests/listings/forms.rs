//! How each form looks.

use serde_json::{Value as Json, json};

use crate::support::tercet;

fn show(arguments: &[&str], text: &str) -> String {
    let finished = tercet(&[&["show"], arguments, &["-e", text]].concat(), "");
    assert_eq!(finished.status, 0, "{}", finished.stderr);
    finished.stdout
}

#[test]
fn each_notation_has_its_words_and_its_order() {
    let quads = |notation| {
        let flags = ["quads", "--scheme", "fallthrough", "--notation", notation];
        show(&flags, "IF a < b THEN x := -a; FIN IF;")
    };
    assert_eq!(
        quads("symbols"),
        "(BGE, L1, a, b)\n(uminus, a, _, t1)\n(:=, t1, _, x)\n(label, L1, _, _)\n"
    );
    assert_eq!(
        quads("louden"),
        "(if_ge, a, b, L1)\n(neg, a, t1, _)\n(asn, t1, x, _)\n(lab, L1, _, _)\n"
    );
    assert_eq!(
        quads("result-first"),
        "(IF_GE, a, b, L1)\n(NEG, t1, a, NULL)\n(ASSIGN, x, t1, NULL)\n(LABEL, L1, NULL, NULL)\n"
    );
}

#[test]
fn a_store_is_two_triples() {
    let triples = show(&["triples", "--lang", "tac"], "a[i] = x");
    assert_eq!(triples, "(0) ([]=, a, i)\n(1) (:=, (0), x)\n");
}

#[test]
fn a_triple_is_not_shared_while_its_old_value_is_needed() {
    let listing = "t1 = a + 1\na = 5\nt2 = a + 1\nx = t1 * t2";
    let expected = "order: 0 1 2 3 4\n(0) (+, a, 1)\n(1) (:=, a, 5)\n(2) (+, a, 1)\n(3) (*, (0), (2))\n(4) (:=, x, (3))\n";
    assert_eq!(show(&["indirect", "--lang", "tac"], listing), expected);
}

#[test]
fn json_tells_where_each_jump_goes() {
    for stage in ["tac", "quads", "triples"] {
        let flags = [stage, "--scheme", "fallthrough", "--format", "json"];
        let document: Json =
            serde_json::from_str(&show(&flags, "WHILE a < b DO a := a + 1; FIN WHILE;")).unwrap();
        let jumps = document["lines"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|line| line.get("targets").is_some());
        let jumps: Vec<_> = jumps
            .map(|line| json!([line["targets"], line["conditional"], line["span"]["line"]]))
            .collect();
        assert_eq!(jumps, [json!([[5], true, 1]), json!([[0], false, 1])], "{stage}");
    }
}

#[test]
fn a_function_that_a_fragment_only_calls_is_not_listed() {
    assert_eq!(show(&["tac", "--lang", "c"], "f(a);"), "\tparam a\n\tcall f, 1\n");
}
