use tenon_sdk::prelude::*;

/// A solver that goes wrong at t = 0.5.
#[parameters]
pub struct Faulty {
    fault: Mishap,
}

#[parameters]
enum Mishap {
    Panic,
    PanicOnThread,
    NotANumber,
    Abort,
    /// Never ends, and holds a lock on the file `hanging` meanwhile.
    Hang,
}

struct Running(Mishap, Host, f64);

impl Component for Faulty {
    type Kind = dyn FieldSolver;
    const NAME: &str = "Faulty";

    fn declare() -> Declaration {
        Declaration::default()
            .give(Quantity::scalar("level", "", "1 while all is well"))
            .able(&[Ability::Transient])
    }

    fn build(self, _: FieldSetup, host: &Host) -> Result<Box<dyn FieldSolver>> {
        Ok(Box::new(Running(self.fault, host.clone(), 1.0)))
    }
}

impl Instance for Running {}

impl FieldSolver for Running {
    fn advance(&mut self, _: f64, end: f64) -> Result<()> {
        match self.0 {
            _ if end < 0.5 => {}
            Mishap::Panic => panic!("on purpose"),
            Mishap::PanicOnThread => {
                self.1.for_each(&mut [1, 2, 3, 4], |piece| assert!(*piece < 4, "on purpose"))
            }
            Mishap::NotANumber => self.2 = f64::NAN,
            Mishap::Abort => std::process::abort(),
            Mishap::Hang => {
                let file = std::fs::File::create("locked").unwrap();
                file.lock().unwrap();
                std::fs::rename("locked", "hanging").unwrap();
                loop {
                    std::thread::park();
                }
            }
        }
        Ok(())
    }

    fn evaluate(&mut self, _: &str, _: &[Site], values: &mut [f64]) -> Result<()> {
        values.fill(self.2);
        Ok(())
    }
}
