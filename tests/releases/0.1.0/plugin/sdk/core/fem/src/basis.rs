//! Shape functions in space, at the quadrature points of one cell or face.

use crate::form::Field;
use crate::{FunctionSpace, Jet};
use tenon_mesh::{Entity, Point, Shape, gauss};

/// What an integrand can know of one quadrature point.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Sample<'a> {
    /// Its position in the rule.
    pub index: usize,
    /// Its natural coordinates in the cell.
    pub local: Point,
    /// Where it is.
    pub position: Point,
    /// The area or length that it stands for, which is not positive in an inverted cell.
    pub weight: f64,
    /// The outward unit normal on a face, and zero in a cell.
    pub normal: [f64; 2],
    /// The nodes of the cell.
    pub nodes: &'a [usize],
    /// Their shape functions, with derivatives by x and y.
    pub functions: &'a [Jet],
}

impl Sample<'_> {
    /// The values and gradients of `N` fields, from their values at all nodes.
    #[inline]
    pub fn jets<const N: usize>(&self, nodal: &[f64]) -> [Jet; N] {
        let mut jets = [[0.0; 3]; N];
        for (&node, function) in self.nodes.iter().zip(self.functions) {
            for (jet, value) in jets.iter_mut().zip(&nodal[N * node..][..N]) {
                (0..3).for_each(|k| jet[k] += value * function[k]);
            }
        }
        jets
    }

    /// The same, as given data in a weak form of `M` unknown fields.
    #[inline]
    pub fn fields<const N: usize, const M: usize>(&self, nodal: &[f64]) -> [Field<M>; N] {
        self.jets(nodal).map(Field::given)
    }

    /// The value of one node's shape function.
    pub fn function(&self, node: usize) -> f64 {
        self.nodes.iter().position(|&each| each == node).map_or(0.0, |index| self.functions[index][0])
    }
}

/// The quadrature points of a cell or of a face.
#[derive(Clone, Debug)]
pub struct Basis {
    /// The cell, also for one of its faces.
    pub cell: usize,
    /// The nodes of the cell.
    pub nodes: Vec<usize>,
    points: Vec<Sample<'static>>,
    functions: Vec<Jet>,
}

impl Basis {
    /// The points of the element's own rule.
    pub fn new(space: &FunctionSpace, entity: Entity) -> Self {
        let shape = entity.side().map_or(space.shape(entity.cell as usize), |_| Shape::Line);
        Self::with_rule(space, entity, &gauss(shape, space.element().degree(shape)))
    }

    /// The points of a rule in the natural coordinates of the cell or face itself.
    pub fn with_rule(space: &FunctionSpace, entity: Entity, rule: &[(Point, f64)]) -> Self {
        let cell = entity.cell as usize;
        let shape = space.shape(cell);
        let (mut points, mut functions) = (Vec::with_capacity(rule.len()), Vec::new());
        for (index, &(own, weight)) in rule.iter().enumerate() {
            let local = entity.side().map_or(own, |side| shape.from_side(side, own));
            let map = space.map(cell, local);
            let (measure, normal) = entity.side().map_or((map.jacobian(), [0.0; 2]), |side| {
                let [from, to] = [0, 1].map(|end| shape.corners()[shape.sides()[side][end]]);
                let [x, y] = [0, 1].map(|axis| {
                    (to[0] - from[0]) * map.tangents[0][axis] + (to[1] - from[1]) * map.tangents[1][axis]
                });
                let length = x.hypot(y);
                (length, [y / length, -x / length])
            });
            let [r, s] = map.duals();
            let in_space =
                |&[value, by_r, by_s]: &Jet| [value, by_r * r[0] + by_s * s[0], by_r * r[1] + by_s * s[1]];
            functions.extend(map.functions.iter().map(in_space));
            let (position, weight) = (map.position, weight * measure);
            points.push(Sample { index, local, position, weight, normal, nodes: &[], functions: &[] });
        }
        Self { cell, nodes: space.cells()[cell].clone(), points, functions }
    }

    /// Each point in turn.
    #[inline]
    pub fn samples(&self) -> impl Iterator<Item = Sample<'_>> {
        let functions = self.functions.chunks_exact(self.nodes.len());
        self.points.iter().zip(functions).map(|(point, functions)| Sample {
            nodes: &self.nodes,
            functions,
            ..*point
        })
    }

    /// The integral of a known function.
    pub fn integral(&self, function: impl Fn(&Sample) -> f64) -> f64 {
        self.samples().map(|at| at.weight * function(&at)).sum()
    }
}
