//! `tenon_element` as a plate element.

use crate::call::{Foreign, Surroundings, bug};
use crate::header::{ElementMethods, ROWS};
use tenon_sdk::prelude::*;

struct Element {
    foreign: Foreign,
    methods: ElementMethods,
    rows: Vec<f64>,
}

pub fn layout(methods: &ElementMethods) -> Result<PlateLayout> {
    use PlateUnknown::*;
    let shape = match methods.corners {
        3 => Shape::Triangle,
        4 => Shape::Quad,
        corners => return Err(bug(format!("an element has 3 or 4 corners, and not {corners}"))),
    };
    if !(1..=12).contains(&methods.degree) {
        return Err(bug(format!("an element's degree is from 1 to 12, and not {}", methods.degree)));
    }
    let [on_nodes, on_edges] = [methods.on_nodes, methods.on_edges].map(|flags| {
        let all = [(1, Deflection), (2, SlopeX), (2, SlopeY), (4, NormalSlope)].into_iter();
        all.filter(|(flag, _)| flags & flag != 0).map(|(_, unknown)| unknown).collect::<Vec<_>>()
    });
    let layout = PlateLayout::new(shape, &on_nodes, &on_edges, methods.degree as usize);
    Ok(if methods.has_shear != 0 { layout.with_shear() } else { layout })
}

pub fn build(methods: ElementMethods, surroundings: Surroundings) -> Result<Box<dyn PlateElement>> {
    // SAFETY: the plugin keeps to the header.
    let create = |call| methods.create.map_or(std::ptr::null_mut(), |create| unsafe { create(call) });
    Ok(Box::new(Element {
        foreign: Foreign::create(surroundings, create, methods.destroy)?,
        methods,
        rows: Vec::new(),
    }))
}

impl Instance for Element {}

impl PlateElement for Element {
    fn layout(&mut self) -> Result<PlateLayout> {
        layout(&self.methods)
    }

    fn operators(&mut self, at: &PlatePoint, rows: &mut Rows) -> Result<()> {
        let (mut corners, [r, s], width) = ([[0.0; 2]; 4], at.natural, rows.deflection.len());
        corners.iter_mut().zip(&at.corners).for_each(|(own, &corner)| *own = corner.into());
        self.rows.clear();
        self.rows.resize(ROWS * width, 0.0);
        self.foreign.fill("its operators", &mut self.rows, |call, own, rows| {
            if let Some(operators) = self.methods.operators {
                // SAFETY: the arrays are as long as the header says.
                unsafe { operators(call, own, corners.as_ptr().cast(), r.value, s.value, rows) }
            }
        })?;
        rows.each().zip(self.rows.chunks(width)).for_each(|(row, values)| row.copy_from_slice(values));
        Ok(())
    }
}
