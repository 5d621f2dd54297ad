//! The operators and functions, each with its derivative.

macro_rules! functions {
    ($($variant:ident $name:literal |$x:ident| $value:expr, $slope:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub enum Unary { $($variant),* }

        impl Unary {
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant)),*];

            /// The choice is made outside the loop, so that each loop can be vectorised.
            pub fn apply(self, values: &mut [f64]) {
                match self {
                    $(Self::$variant => values.iter_mut().for_each(|each| { let $x = *each; *each = $value }),)*
                }
            }

            #[allow(unused_variables)]
            pub fn slope(self, argument: f64) -> f64 {
                match self { $(Self::$variant => { let $x = argument; $slope })* }
            }
        }
    };
}

functions! {
    Negate "-" |x| -x, -1.0;
    Not "!" |x| truth(x == 0.0, x, x), 0.0;
    Sin "sin" |x| x.sin(), x.cos();
    Cos "cos" |x| x.cos(), -x.sin();
    Tan "tan" |x| x.tan(), x.cos().powi(-2);
    Asin "asin" |x| x.asin(), 1.0 / (1.0 - x * x).sqrt();
    Acos "acos" |x| x.acos(), -1.0 / (1.0 - x * x).sqrt();
    Atan "atan" |x| x.atan(), 1.0 / (1.0 + x * x);
    Sinh "sinh" |x| x.sinh(), x.cosh();
    Cosh "cosh" |x| x.cosh(), x.sinh();
    Tanh "tanh" |x| x.tanh(), x.cosh().powi(-2);
    Asinh "asinh" |x| x.asinh(), 1.0 / (x * x + 1.0).sqrt();
    Acosh "acosh" |x| x.acosh(), 1.0 / (x * x - 1.0).sqrt();
    Atanh "atanh" |x| x.atanh(), 1.0 / (1.0 - x * x);
    Exp "exp" |x| x.exp(), x.exp();
    Ln "ln" |x| x.ln(), 1.0 / x;
    Log "log" |x| x.ln(), 1.0 / x;
    Log10 "log10" |x| x.log10(), std::f64::consts::LOG10_E / x;
    Log2 "log2" |x| x.log2(), std::f64::consts::LOG2_E / x;
    Sqrt "sqrt" |x| x.sqrt(), 0.5 / x.sqrt();
    Cbrt "cbrt" |x| x.cbrt(), x.cbrt().powi(-2) / 3.0;
    Abs "abs" |x| x.abs(), sign(x);
    Sign "sign" |x| sign(x), 0.0;
    Floor "floor" |x| x.floor(), 0.0;
    Ceil "ceil" |x| x.ceil(), 0.0;
    Round "round" |x| x.round(), 0.0;
}

macro_rules! operators {
    ($($variant:ident $name:literal |$a:ident, $b:ident| $value:expr, $slopes:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
        pub enum Binary { $($variant),* }

        impl Binary {
            pub const NAMED: &[(&str, Self)] = &[$(($name, Self::$variant)),*];

            pub fn apply(self, left: &mut [f64], right: &[f64]) {
                let pairs = left.iter_mut().zip(right);
                match self {
                    $(Self::$variant => pairs.for_each(|(each, &$b)| { let $a = *each; *each = $value }),)*
                }
            }

            #[allow(unused_variables)]
            pub fn slopes(self, left: f64, right: f64) -> [f64; 2] {
                match self { $(Self::$variant => { let ($a, $b) = (left, right); $slopes })* }
            }
        }
    };
}

const FLAT: [f64; 2] = [0.0; 2];

operators! {
    Add "+" |a, b| a + b, [1.0, 1.0];
    Subtract "-" |a, b| a - b, [1.0, -1.0];
    Multiply "*" |a, b| a * b, [b, a];
    Divide "/" |a, b| a / b, [1.0 / b, -a / (b * b)];
    Power "pow" |a, b| power(a, b), [if b == 0.0 { 0.0 } else { b * a.powf(b - 1.0) }, a.powf(b) * a.ln()];
    Less "<" |a, b| truth(a < b, a, b), FLAT;
    AtMost "<=" |a, b| truth(a <= b, a, b), FLAT;
    Greater ">" |a, b| truth(a > b, a, b), FLAT;
    AtLeast ">=" |a, b| truth(a >= b, a, b), FLAT;
    Equal "==" |a, b| truth(a == b, a, b), FLAT;
    Unequal "!=" |a, b| truth(a != b, a, b), FLAT;
    // The left side can guard the right one, as in `x > 0 && sqrt(x) < 1`.
    And "&&" |a, b| if a == 0.0 { 0.0 } else { truth(b != 0.0, a, b) }, FLAT;
    Or "||" |a, b| if a != 0.0 { truth(true, a, a) } else { truth(b != 0.0, a, b) }, FLAT;
    Min "min" |a, b| if a < b || a.is_nan() { a } else { b }, if a < b { [1.0, 0.0] } else { [0.0, 1.0] };
    Max "max" |a, b| if a > b || a.is_nan() { a } else { b }, if a > b { [1.0, 0.0] } else { [0.0, 1.0] };
    Atan2 "atan2" |a, b| a.atan2(b), [b / (a * a + b * b), -a / (a * a + b * b)];
    Hypot "hypot" |a, b| a.hypot(b), [a / a.hypot(b), b / a.hypot(b)];
    Modulo "mod" |a, b| a.rem_euclid(b), [1.0, -a.div_euclid(b)];
}

/// 1 or 0, but NaN for a comparison with NaN, which would otherwise vanish unnoticed.
fn truth(holds: bool, a: f64, b: f64) -> f64 {
    if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(holds) }
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

fn power(base: f64, exponent: f64) -> f64 {
    if exponent == 2.0 { base * base } else { base.powf(exponent) }
}

/// The value and slope at `v` of a table of `[x, y]` rows, held at its ends.
pub fn look_up(rows: &[[f64; 2]], v: f64) -> (f64, f64) {
    if v.is_nan() {
        return (v, v);
    }
    match rows.partition_point(|row| row[0] <= v) {
        0 => (rows[0][1], 0.0),
        next if next == rows.len() => (rows[next - 1][1], 0.0),
        next => {
            let ([x0, y0], [x1, y1]) = (rows[next - 1], rows[next]);
            let slope = (y1 - y0) / (x1 - x0);
            (y0 + slope * (v - x0), slope)
        }
    }
}
