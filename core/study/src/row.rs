//! A row from its levels: their sizes, its orders and limits, and its errors.

use crate::Plan;
use crate::convergence::{Convergence, judge};
use crate::job::Record;
use crate::level::Solved;
use crate::plan::PlannedRow;
use tenon_report::Status;
use tenon_report::study::{Against, Deviation, FOUND, Level, Row};
use tenon_runtime::verdict;

/// How far the power of a key, with which the cells grow, may be from a whole number.
const SLACK: f64 = 0.35;

/// The size of each level, and what that is. `numbers` has the values of the `key` that is refined.
///
/// The key tells the size only if the cells or steps go with a whole power of it, which they do not for a level
/// of refinement or the name of a file. Then the cells tell it, by the root for as many axes as they shrink along.
fn sizes(key: &str, numbers: Option<Vec<f64>>, records: &[&Record]) -> Option<(Vec<f64>, String)> {
    let growth = |counts: &[f64]| (counts[counts.len() - 1] / counts[0]).ln().abs();
    let fields = records.first()?.fields.iter().filter_map(|(name, first)| {
        let cells = records.iter().map(|record| Some(record.fields.get(name)?.cells.max(1) as f64));
        let last = records.last()?.fields.get(name)?;
        let shrinking = [0, 1, 2]
            .map(|axis| (first.spacing[axis] / last.spacing[axis]).ln().abs())
            .map(|change| if change.is_finite() { change } else { 0.0 });
        let axes = shrinking
            .iter()
            .filter(|&&change| change >= 0.4 * shrinking.into_iter().fold(0.0, f64::max))
            .count();
        Some((cells.collect::<Option<Vec<f64>>>()?, first.dimension.max(1), axes.min(first.dimension.max(1))))
    });
    let steps = (records.iter().map(|record| record.steps.max(1) as f64).collect::<Vec<_>>(), 0, 0);
    let counted = fields.max_by(|a, b| growth(&a.0).total_cmp(&growth(&b.0))).into_iter().chain([steps]);
    let counted = counted.into_iter().find(|(counts, ..)| growth(counts) > 0.0);
    let numbers = numbers.filter(|numbers| numbers.iter().all(|&number| number > 0.0));
    let by_key = |numbers: Vec<f64>, is_count: bool| match is_count {
        true => (numbers.into_iter().map(f64::recip).collect(), format!("1 / {key}")),
        false => (numbers, key.to_owned()),
    };
    let Some((counts, dimension, axes)) = counted else {
        return numbers.map(|numbers| by_key(numbers.clone(), numbers[0] < numbers[numbers.len() - 1]));
    };
    if let Some(numbers) = numbers {
        let power = |at: usize| (counts[at] / counts[at - 1]).ln() / (numbers[at] / numbers[at - 1]).ln();
        let whole = power(counts.len() - 1).round();
        if whole != 0.0
            && whole.abs() <= dimension.max(1) as f64
            && (1..counts.len()).all(|at| (power(at) - whole).abs() < SLACK)
        {
            return Some(by_key(numbers, whole > 0.0));
        }
    }
    let name = ["1 / steps", "1 / cells", "cells^(-1/2)", "cells^(-1/3)"][axes];
    Some((counts.iter().map(|count| count.powf(-1.0 / axes.max(1) as f64)).collect(), name.into()))
}

/// Gives each level that was solved its size, and puts the levels in order from coarse to fine.
fn measure(key: &str, planned: &PlannedRow, levels: &mut [Solved]) -> Option<String> {
    let solved: Vec<usize> = (0..levels.len()).filter(|&at| levels[at].level.status == Status::Ok).collect();
    let numbers = solved.iter().map(|&at| planned.levels[at].number).collect();
    let (sizes, name) =
        sizes(key, numbers, &solved.iter().map(|&at| &levels[at].run.record).collect::<Vec<_>>())?;
    solved.iter().zip(&sizes).for_each(|(&at, &size)| levels[at].level.size = Some(size));
    if solved.len() == levels.len() {
        levels.sort_by(|a, b| b.level.size.unwrap_or_default().total_cmp(&a.level.size.unwrap_or_default()));
    } else if sizes.first() < sizes.last() {
        levels.reverse();
    }
    Some(name)
}

/// A result, whether or not it is compared, or the zero of a search.
fn value(Solved { level, run }: &Solved, name: &str) -> Option<f64> {
    let uncompared =
        || run.record.results.get(name).copied().flatten().filter(|_| level.status == Status::Ok);
    if name == FOUND && level.zero.is_some() { level.value(name) } else { uncompared() }
}

fn converge(plan: &Plan, levels: &[Solved], name: &str) -> Convergence {
    let mut pairs: Vec<[f64; 2]> =
        levels.iter().filter_map(|each| Some([each.level.size?, value(each, name)?])).collect();
    pairs.sort_by(|a, b| b[0].total_cmp(&a[0]));
    pairs.dedup_by_key(|pair| pair[0]);
    let search = plan.study.file.search.as_ref().filter(|_| name == FOUND);
    judge(&pairs, search.zip(pairs.last()).map_or(0.0, |(search, [_, found])| search.tolerance * found.abs()))
}

pub fn row(plan: &Plan, planned: &PlannedRow, mut levels: Vec<Solved>) -> Row {
    let (file, variant, mut row) = (&plan.study.file, &planned.variant, Row::default());
    row.alternative.clone_from(&variant.alternative);
    row.varied = (variant.varied.iter().zip(&planned.numbers))
        .map(|(setting, &number)| (setting.key.clone(), (setting.value(), number)))
        .collect();
    row.as_written.clone_from(&planned.as_written);
    row.size_is = file.refine.keys().next().and_then(|key| measure(key, planned, &mut levels));
    for name in file.search.iter().map(|_| FOUND).chain(plan.compared.iter().map(String::as_str)) {
        let expected = planned.expectations.get(name).and_then(|expectation| expectation.near);
        let mut reference = expected.map(|(value, _)| (value, Against::Expected));
        // The other results of a search are not quite at its zero, which would pass for an error of the mesh.
        if !file.refine.is_empty() && (file.search.is_none() || name == FOUND) {
            let Convergence { order, extrapolated, band, remark } = converge(plan, &levels, name);
            for (map, value) in
                [(&mut row.order, order), (&mut row.extrapolated, extrapolated), (&mut row.band, band)]
            {
                map.insert(name.into(), value);
            }
            row.remarks.extend(remark.map(|remark| (name.into(), remark)));
            reference = reference.or(extrapolated.map(|value| (value, Against::Extrapolated)));
        }
        for Solved { level, .. } in &mut levels {
            let Some((found, (reference, against))) = level.value(name).zip(reference) else { continue };
            let absolute = found - reference;
            level.errors.insert(
                name.into(),
                Deviation { absolute, relative: absolute / reference.abs(), reference, against },
            );
        }
    }
    let found = |name: &str| match name.split_once('.') {
        Some(("order", of)) if !file.refine.is_empty() => converge(plan, &levels, of).order,
        Some(("extrapolated", of)) if !file.refine.is_empty() => converge(plan, &levels, of).extrapolated,
        _ => value(levels.last()?, name),
    };
    let judged =
        planned.expectations.iter().filter(|(_, each)| each.near.is_none_or(|(_, error)| error.is_finite()));
    row.expectations = judged.map(|(name, expectation)| verdict(name, found(name), expectation)).collect();
    row.levels = levels.into_iter().map(|solved| solved.level).collect();
    let finest = row.levels.last().cloned().unwrap_or_default();
    let failed = row.levels.iter().find(|level| level.status != Status::Ok).unwrap_or(&finest);
    row.finest = Level { status: failed.status, reason: failed.reason.clone(), ..finest };
    row
}
