use tenon_sdk::prelude::*;

broken!(
    Algebra,
    LinearSolver,
    Pattern,
    ["FactoredOnce", "Transposing", "NeverFailing"],
    |mistake, pattern: Pattern, host: &Host| {
        let sound = host.create(&Choice::named("Lu"), &pattern)?;
        Ok::<_, Error>(Spoilt { mistake, sound, pattern, factored: false })
    }
);

struct Spoilt {
    mistake: &'static str,
    sound: Box<dyn LinearSolver>,
    pattern: Pattern,
    factored: bool,
}

impl Instance for Spoilt {}

impl LinearSolver for Spoilt {
    fn factor(&mut self, values: &[f64]) -> Result<()> {
        let mut entries: Vec<_> = self.pattern.entries().zip(values).collect();
        entries.sort_by_key(|(entry, _)| *entry);
        let by_rows: Vec<f64> = entries.into_iter().map(|(_, &value)| value).collect();
        match self.mistake {
            "FactoredOnce" if std::mem::replace(&mut self.factored, true) => Ok(()),
            "Transposing" => self.sound.factor(&by_rows),
            "NeverFailing" => self.sound.factor(values).or(Ok(())),
            _ => self.sound.factor(values),
        }
    }

    fn solve(&mut self, right: &[f64], solution: &mut [f64]) -> Result<()> {
        let solved = self.sound.solve(right, solution);
        if solved.is_err() && self.mistake == "NeverFailing" {
            solution.fill(0.0);
            return Ok(());
        }
        solved
    }
}
