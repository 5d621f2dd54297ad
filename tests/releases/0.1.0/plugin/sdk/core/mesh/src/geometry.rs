//! The map from natural coordinates to space, and integration through it.

use crate::shape::corners;
use crate::vector::{add, combine, cross, distance, dot, length, scale, subtract, unit};
use crate::{Corners, Entity, Mesh, Point, Shape, Site, gauss};
use serde::{Deserialize, Serialize};

/// Points and weights that integrate over a place.
#[derive(Serialize, Deserialize, Clone, Debug, Default)]
pub struct Quadrature {
    /// Where to evaluate.
    #[serde(with = "crate::packed")]
    pub sites: Vec<Site>,
    /// The length, area or volume that each site stands for.
    #[serde(with = "crate::packed")]
    pub weights: Vec<f64>,
}

/// One cell or face in space.
#[derive(Clone, Debug)]
pub struct Geometry {
    /// Its shape.
    pub shape: Shape,
    /// Where its corners are.
    pub corners: Corners<Point>,
}

impl Geometry {
    /// The point with these natural coordinates.
    #[inline]
    pub fn position(&self, local: Point) -> Point {
        combine(self.shape.functions(local), &self.corners)
    }

    /// The mean of the corners.
    pub fn centre(&self) -> Point {
        self.position(self.shape.centre())
    }

    /// The greatest distance between two corners.
    pub fn diameter(&self) -> f64 {
        let from = |&a: &Point| self.corners.iter().map(move |&b| distance(a, b));
        self.corners.iter().flat_map(from).fold(0.0, f64::max)
    }

    /// The derivative of the position by each natural coordinate.
    pub fn tangents(&self, local: Point) -> [Point; 3] {
        let mut tangents = [[0.0; 3]; 3];
        // Differences keep their digits when the cell is small and far from the origin.
        for (derivative, &corner) in self.shape.derivatives(local).iter().zip(&self.corners) {
            let arm = subtract(corner, self.corners[0]);
            (0..3).for_each(|axis| tangents[axis] = add(tangents[axis], scale(derivative[axis], arm)));
        }
        tangents
    }

    /// The length, area or volume in space per unit of it in natural coordinates.
    pub fn jacobian(&self, local: Point) -> f64 {
        let [a, b, c] = self.tangents(local);
        match self.shape.dimension() {
            0 => 1.0,
            1 => length(a),
            2 => length(cross(a, b)),
            _ => dot(cross(a, b), c),
        }
    }

    /// Whether a cell's corners run the wrong way round: against x, clockwise, or left-handed.
    pub fn is_mirrored(&self) -> bool {
        let [a, b, c] = self.tangents(self.shape.centre());
        [0.0, a[0], cross(a, b)[2], dot(cross(a, b), c)][self.shape.dimension()] < 0.0
    }

    /// The unit normal at the centre of an edge in the x-y plane or of a face: outward on a boundary.
    pub fn normal(&self) -> Point {
        let [a, b, _] = self.tangents(self.shape.centre());
        match self.shape.dimension() {
            0 => [1.0, 0.0, 0.0],
            1 => unit([a[1], -a[0], 0.0]),
            _ => unit(cross(a, b)),
        }
    }

    /// The gradient in space of each natural coordinate, within the cell's own line or surface.
    pub fn duals(&self, local: Point) -> [Point; 3] {
        let [a, b, c] = self.tangents(local);
        let c = match self.shape.dimension() {
            0 => return [[0.0; 3]; 3],
            1 => return [scale(1.0 / dot(a, a), a), [0.0; 3], [0.0; 3]],
            2 => unit(cross(a, b)),
            _ => c,
        };
        let inverse = 1.0 / dot(cross(a, b), c);
        let third = if self.shape.dimension() == 3 { cross(a, b) } else { [0.0; 3] };
        [cross(b, c), cross(c, a), third].map(|dual| scale(inverse, dual))
    }

    /// The gradients in space of the shape functions.
    pub fn gradients(&self, local: Point) -> Corners<Point> {
        let duals = self.duals(local);
        self.shape.derivatives(local).iter().map(|&derivative| combine(derivative, &duals)).collect()
    }

    /// The natural coordinates of a point's projection, which may lie outside the cell.
    pub fn local(&self, point: Point) -> Point {
        let mut local = self.shape.centre();
        for _ in 0..20 {
            let miss = subtract(point, self.position(local));
            let step = self.duals(local).map(|dual| dot(dual, miss));
            local = add(local, step);
            if dot(step, step) < 1e-24 {
                break;
            }
        }
        local
    }

    /// The natural coordinates of the cell's closest point, and the distance to it.
    pub fn closest(&self, point: Point) -> (Point, f64) {
        let local = self.local(point);
        if self.shape.contains(local) {
            return (local, distance(point, self.position(local)));
        }
        let on_side = |(side, corners): (usize, &&[usize])| {
            let corners = corners.iter().map(|&corner| self.corners[corner]).collect();
            let (local, gap) = Self { shape: self.shape.side(side), corners }.closest(point);
            (self.shape.from_side(side, local), gap)
        };
        let sides = self.shape.sides().iter().enumerate().map(on_side);
        sides.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((local, f64::INFINITY))
    }
}

impl Mesh {
    /// A cell or face in space.
    #[inline]
    pub fn geometry(&self, entity: Entity) -> Geometry {
        let (shape, nodes) = self.entity(entity);
        Geometry { shape, corners: corners(nodes.len(), |corner| self.nodes[nodes[corner]]) }
    }

    /// The site with these natural coordinates of the cell or face itself.
    #[inline]
    pub fn site(&self, entity: Entity, local: Point) -> Site {
        let shape = self.shape(entity.cell as usize);
        Site { entity, local: entity.side().map_or(local, |side| shape.from_side(side, local)) }
    }

    /// The site at the centre of a cell or face.
    #[inline]
    pub fn centre(&self, entity: Entity) -> Site {
        let shape = self.shape(entity.cell as usize);
        self.site(entity, entity.side().map_or(shape, |side| shape.side(side)).centre())
    }

    /// The nodes of a site's cell, each with the value there of its shape function.
    #[inline]
    pub fn weights(&self, site: &Site) -> impl Iterator<Item = (usize, f64)> + use<> {
        let cell = site.entity.cell as usize;
        self.cell_nodes(cell).into_iter().zip(self.shape(cell).functions(site.local))
    }

    /// A vector that is given at the nodes, at a site.
    #[inline]
    pub fn interpolate(&self, nodal: &[Point], site: &Site) -> Point {
        self.weights(site).fold([0.0; 3], |sum, (node, weight)| add(sum, scale(weight, nodal[node])))
    }

    /// Where sites are.
    pub fn positions(&self, sites: &[Site]) -> Vec<Point> {
        sites.iter().map(|site| self.interpolate(&self.nodes, site)).collect()
    }

    /// Each node of a place once, in increasing order, with a site that lies on it.
    pub fn node_sites(&self, place: &[Entity]) -> (Vec<usize>, Vec<Site>) {
        let mut seen = vec![false; self.nodes.len()];
        let mut found = Vec::new();
        for &entity in place {
            let (shape, nodes) = self.entity(entity);
            for (&node, &local) in nodes.iter().zip(shape.corners()) {
                if !std::mem::replace(&mut seen[node], true) {
                    found.push((node, self.site(entity, local)));
                }
            }
        }
        found.sort_unstable_by_key(|&(node, _)| node);
        found.into_iter().unzip()
    }

    /// A Gauss rule of this degree on each cell or face of a place.
    pub fn quadrature(&self, place: &[Entity], degree: usize) -> Quadrature {
        let mut quadrature = Quadrature::default();
        let (mut shape, mut rule) = (None, Vec::new());
        for &entity in place {
            let geometry = self.geometry(entity);
            if shape.replace(geometry.shape) != Some(geometry.shape) {
                rule = gauss(geometry.shape, degree);
            }
            for &(local, weight) in &rule {
                quadrature.sites.push(self.site(entity, local));
                quadrature.weights.push(weight * geometry.jacobian(local));
            }
        }
        quadrature
    }
}
