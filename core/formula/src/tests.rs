use crate::operation::{Binary, Unary};
use crate::*;

fn program(text: &str) -> Result<Program, FormulaError> {
    Expression::parse(text)?.bind(|name| (name == "a").then_some(3.0), &["x", "a", "stress.xx"])
}

fn value(text: &str, x: f64) -> f64 {
    program(text).unwrap().at(&[x, -1.0, 7.0])
}

#[test]
fn follows_the_rules_of_arithmetic() {
    for (text, expected) in [
        ("-x^2", -4.0),
        ("1/2", 0.5),
        ("2^3^2", 512.0),
        ("2^-x", 0.25),
        ("2^-1 * 4", 2.0),
        ("10 - 3 - x", 5.0),
        ("12 / x / 3", 2.0),
        ("1 + x * 3", 7.0),
        ("1. + .5 + 1e1 + 5E-1", 12.0),
        ("x > 1 && x < 2 || !(x != 2)", 1.0),
        ("if(x <= 1, 5, 6)", 6.0),
        ("max(1, x, -4) + min(x, 0)", 2.0),
        ("mod(-1, 3)", 2.0),
        ("cos(pi)", -1.0),
        ("stress.xx", 7.0),
    ] {
        assert_eq!(value(text, 2.0), expected, "{text}");
    }
}

#[test]
fn a_constant_hides_a_variable() {
    assert_eq!(program("a * 2").unwrap().constant(), Some(6.0));
}

#[test]
fn a_table_is_linear_and_held_at_its_ends() {
    let curves = |x| value("table(x, 0, 10 + x, 1, 20, 3, table(x, 0, 0, 8, -8))", x);
    assert_eq!([-1.0, 0.5, 1.0, 2.0, 4.0].map(curves), [9.0, 15.25, 20.0, 9.0, -4.0]);
    let at = |x| value("table(x, 0, 10, 1, 20, a, 0)", x);
    assert_eq!([-5.0, 0.5, 1.0, 2.0, 9.0].map(at), [10.0, 15.0, 20.0, 10.0, 0.0]);
}

#[test]
fn nan_is_hidden_only_by_a_guard() {
    for text in
        ["sqrt(x) > 0", "if(sqrt(x), 1, 2)", "max(sqrt(x), 1)", "min(1, sqrt(x))", "table(sqrt(x), 0, 1)"]
    {
        assert!(value(text, -1.0).is_nan(), "{text}");
    }
    assert_eq!(value("if(x > 0, sqrt(x), 4)", -1.0), 4.0);
    assert_eq!(value("x > 0 && sqrt(x) < 1", -1.0), 0.0);
}

#[test]
fn derivatives_match_differences() {
    let unary = Unary::NAMED.iter().map(|(name, _)| match *name {
        "acosh" => "acosh(1 + x)".into(),
        _ => format!("{name}(0.9 * x)"),
    });
    let binary = Binary::NAMED.iter().map(|(name, _)| match is_name(name) {
        true => format!("{name}(1 + x, x * x)"),
        false => format!("(1 + x) {name} (x * x)"),
    });
    let others = [
        "(-x)^2",
        "if(x > 0.3, x^3, 1 / x)",
        "table(x, 0, 1, 2, 5)",
        "table(x, 0, x^2, 2, 3, 4, table(x, 0, 1, 9, 2))",
    ]
    .map(String::from);
    for text in unary.chain(binary).chain(others) {
        let (x, step) = (0.43, 1e-6);
        let (mut values, mut slopes) = ([0.0], [0.0]);
        program(&text).unwrap().differentiate(&[Column::Same(x)], 0, &mut values, &mut slopes);
        let difference = (value(&text, x + step) - value(&text, x - step)) / (2.0 * step);
        assert!((slopes[0] - difference).abs() < 1e-7, "{text}: {} and {difference}", slopes[0]);
    }
}

#[test]
fn slices_longer_than_a_chunk_match_single_points() {
    let text = "if(x > 300, sin(x), x^2)";
    let points: Vec<f64> = (0..1400).map(f64::from).collect();
    let mut values = vec![0.0; 700];
    program(text).unwrap().evaluate(&[Column::Strided { values: &points[1..], stride: 2 }], &mut values);
    assert!((0..700).all(|i| values[i] == value(text, points[2 * i + 1])));
}

#[test]
fn mistakes_are_located_and_explained() {
    for (text, culprit, help) in [
        ("2 x", "x", "`2 * x`"),
        ("x ** 2", "*", "`x^2`"),
        ("0 < x < 1", "<", "&&"),
        ("sine(x)", "sine", "did you mean `sin`?"),
        ("stress.xy", "stress.xy", "did you mean `stress.xx`?"),
        ("if(x, 1)", "if(x, 1)", "otherwise"),
        ("0,5", ",", "point"),
        ("(1 + x", "", "add `)`"),
        ("table(x, 1, 0, 0, 1)", "table(x, 1, 0, 0, 1)", "x1 < x2"),
        ("table(1, x, 0)", "table(1, x, 0)", "may vary"),
    ] {
        let error = program(text).unwrap_err();
        assert_eq!(&text[error.span], culprit, "{text}");
        assert!(error.help.contains(help), "{text}: {}", error.help);
    }
}

#[test]
fn no_text_panics_or_overflows_the_stack() {
    assert!(program(&"(".repeat(100_000)).is_err());
    assert!(program(&"-".repeat(100_000)).is_err());
    assert_eq!(value(&["x"; 100_000].join("+"), 1.0), 1e5);
    let pieces = ["x", "1", "e", ".", "-", "^", "(", ")", ",", "if(", "table(", "min(", "<", "é", " ", "!"];
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100_000 {
        let text: String = (0..random.usize(0..12)).map(|_| pieces[random.usize(..pieces.len())]).collect();
        match program(&text) {
            Ok(program) => drop(program.at(&[0.5; 3])),
            Err(error) => assert!(text.get(error.span).is_some(), "{text}"),
        }
    }
}
