//! Seeded mutation of inputs, for the tests of our parsers. Only tests depend on it.

use cap::Cap;
use fastrand::Rng;
use std::alloc::System;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A parser that believes a count in its input ends the test here, even where the system would grant it.
#[global_allocator]
static ALLOCATOR: Cap<System> = Cap::new(System, 1 << 30);

/// What readers get wrong, and what people type.
const WORDS: [&str; 30] = [
    "0",
    "-1",
    "1e308",
    "1e-320",
    "-0",
    "NaN",
    "inf",
    "4294967295",
    "4294967296",
    "99999999",
    "18446744073709551615",
    "0,5",
    "−",
    "\"",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ",",
    ":",
    "=",
    "/*",
    "<",
    "\n",
    "\r",
    "\0",
    "é",
    "\u{feff}",
];

/// How many times as much the tests that look for trouble try: `TENON_THOROUGH`, or else 1.
pub fn thoroughness() -> usize {
    std::env::var("TENON_THOROUGH").ok().and_then(|text| text.parse().ok()).unwrap_or(1)
}

fn mutate(bytes: &mut Vec<u8>, samples: &[&[u8]], random: &mut Rng) {
    let mut stretch = |length: usize| {
        let (start, scale) = (random.usize(..=length), random.u32(..8));
        start..length.min(start + random.usize(..=1 << scale))
    };
    let other = samples[stretch(samples.len() - 1).start];
    let (mut place, piece) = (stretch(bytes.len()), other[stretch(other.len())].to_vec());
    let word = WORDS[random.usize(..WORDS.len())].as_bytes().to_vec();
    let new = match random.u8(..9) {
        0 => Vec::new(),
        1 => piece,
        2 => bytes[place.clone()].repeat(random.usize(2..40)),
        3 => word,
        4 => bytes[place.clone()]
            .iter()
            .take(8)
            .map(|_| [0, 0x7f, 0xff][random.usize(..3)])
            .chain(bytes[place.clone()].iter().skip(8).copied())
            .collect(),
        5 => {
            place.end = bytes.len().min(place.start + 1);
            vec![random.u8(..)]
        }
        // A whole number is replaced, which mostly keeps the syntax and so gets further.
        _ => {
            let is_part = |byte: &&u8| byte.is_ascii_digit() || **byte == b'.';
            place.start += bytes[place.start..].iter().take_while(|byte| !byte.is_ascii_digit()).count();
            place.end = place.start + bytes[place.start..].iter().take_while(is_part).count();
            if random.bool() {
                WORDS[random.usize(..11)].into()
            } else {
                random.u8(..20).to_string().into_bytes()
            }
        }
    };
    bytes.splice(place, new);
}

/// Has `read` try so many changed copies of the samples, times the [`thoroughness`]. It says whether it took one.
/// Returns how many it refused, and panics with the input if it did.
pub fn fuzz(name: &str, samples: &[&[u8]], count: usize, mut read: impl FnMut(&[u8]) -> bool) -> usize {
    let (count, mut random, mut refused) =
        (count * thoroughness(), Rng::with_seed(samples.concat().len() as u64), 0);
    for _ in 0..count {
        let mut bytes = samples[random.usize(..samples.len())].to_vec();
        (0..[1, 1, 2, 4][random.usize(..4)]).for_each(|_| mutate(&mut bytes, samples, &mut random));
        let taken = catch_unwind(AssertUnwindSafe(|| read(&bytes)));
        refused += usize::from(
            !taken.unwrap_or_else(|_| panic!("the {name} reader panicked on b\"{}\"", bytes.escape_ascii())),
        );
    }
    println!("fuzzed {count} {name} inputs, of which {refused} were refused");
    refused
}
