//! Polygons into pixels, and pixels into a PNG, whose size does not grow with the mesh.

use base64::Engine;
use std::io;
use tenon_mesh::Point;

const SHADES: usize = 127;

/// In place of a triangle: the background, and a dark line.
const NOTHING: u32 = u32::MAX;
const FOLD: u32 = u32::MAX - 1;

/// What a pixel shows.
#[derive(Clone, Copy)]
struct Pixel {
    /// Twice the polygon's number, and one more for the second half of a quadrilateral.
    triangle: u32,
    /// Those of the triangle's second and third corner.
    weights: [f32; 2],
    depth: f32,
}

/// A surface as it is seen. Any number of quantities can then be painted on it.
pub struct Canvas {
    size: [usize; 2],
    pixels: Vec<Pixel>,
    /// Whether each pixel lies on an edge.
    on_edge: Vec<bool>,
}

fn corners(polygon: [u32; 4], half: u32) -> [usize; 3] {
    [0, 1 + half, 2 + half].map(|corner| polygon[corner as usize] as usize)
}

impl Canvas {
    /// `places` has, for each node, its position in pixels and its distance from the eye.
    pub fn new(size: [usize; 2], polygons: &[[u32; 4]], places: &[Point]) -> Self {
        let empty = Pixel { triangle: NOTHING, weights: [0.0; 2], depth: f32::INFINITY };
        let mut canvas =
            Self { size, pixels: vec![empty; size[0] * size[1]], on_edge: vec![false; size[0] * size[1]] };
        for (number, &polygon) in (0..).zip(polygons) {
            if polygon[1] == polygon[2] {
                canvas.stroke(2 * number, [0, 1].map(|end| places[polygon[end] as usize]));
                continue;
            }
            let is_quad = polygon[3] != polygon[2];
            for half in 0..=u32::from(is_quad) {
                // The edge opposite each corner is one of the mesh, unless it is the diagonal.
                let edges = [true, half == 1 || !is_quad, half == 0];
                canvas.fill(2 * number + half, corners(polygon, half).map(|node| places[node]), edges);
            }
        }
        canvas
    }

    /// Draws a line, with round ends.
    fn stroke(&mut self, triangle: u32, [from, to]: [Point; 2]) {
        let (radius, along) =
            (0.008 * self.size[0].max(self.size[1]) as f64, [0, 1, 2].map(|axis| to[axis] - from[axis]));
        let covered = |axis: usize| {
            (from[axis].min(to[axis]) - radius) as usize
                ..((from[axis].max(to[axis]) + radius + 1.0) as usize).min(self.size[axis])
        };
        let (columns, square) = (covered(0), (along[0] * along[0] + along[1] * along[1]).max(1e-9));
        for (row, column) in covered(1).flat_map(|row| columns.clone().map(move |column| (row, column))) {
            let [x, y] = [column as f64 + 0.5 - from[0], row as f64 + 0.5 - from[1]];
            let part = ((x * along[0] + y * along[1]) / square).clamp(0.0, 1.0);
            let (gap, index) =
                ((x - part * along[0]).hypot(y - part * along[1]), row * self.size[0] + column);
            // Of two lines that meet, each pixel shows the nearer.
            let depth = (from[2] + part * along[2] + 1e-3 * gap) as f32;
            if gap <= radius && depth < self.pixels[index].depth {
                self.pixels[index] = Pixel { triangle, weights: [part as f32, 0.0], depth };
                self.on_edge[index] = x.hypot(y).min((x - along[0]).hypot(y - along[1])) < 0.7 * radius;
            }
        }
    }

    fn fill(&mut self, triangle: u32, corners: [Point; 3], edges: [bool; 3]) {
        let covered = |axis: usize| {
            let [a, b, c] = corners.map(|corner| corner[axis] - 0.5);
            a.min(b).min(c).ceil() as usize..((a.max(b).max(c) + 1.0) as usize).min(self.size[axis])
        };
        let (columns, rows) = (covered(0), covered(1));
        if columns.is_empty() || rows.is_empty() {
            return;
        }
        let opposite = [0, 1, 2].map(|i| (corners[(i + 1) % 3], corners[(i + 2) % 3]));
        let twice_area =
            |(a, b): (Point, Point), x: f64, y: f64| (b[0] - a[0]) * (y - a[1]) - (b[1] - a[1]) * (x - a[0]);
        let inverse = 1.0 / twice_area(opposite[0], corners[0][0], corners[0][1]);
        // The weights within which a pixel is on each edge: half a pixel, along the edge's shorter extent.
        let margins =
            opposite.map(|(a, b)| 0.5 * inverse.abs() * (b[0] - a[0]).abs().max((b[1] - a[1]).abs()));
        for row in rows {
            for column in columns.clone() {
                let weights =
                    opposite.map(|edge| inverse * twice_area(edge, column as f64 + 0.5, row as f64 + 0.5));
                let depth = (0..3).map(|i| weights[i] * corners[i][2]).sum::<f64>() as f32;
                let index = row * self.size[0] + column;
                if weights.iter().all(|&weight| weight >= -1e-9) && depth < self.pixels[index].depth {
                    self.pixels[index] =
                        Pixel { triangle, weights: [weights[1] as f32, weights[2] as f32], depth };
                    self.on_edge[index] = (0..3).any(|i| edges[i] && weights[i] <= margins[i]);
                }
            }
        }
    }

    /// Draws the outline, and lines between polygons whose `facets` differ. Shading would falsify the colours.
    pub fn mark_folds(&mut self, facets: &[u8]) {
        let seen: Vec<_> =
            self.pixels.iter().map(|pixel| facets.get(pixel.triangle as usize / 2).copied()).collect();
        for (index, pixel) in self.pixels.iter_mut().enumerate() {
            if [1, self.size[0]]
                .iter()
                .any(|step| seen.get(index + step).is_some_and(|next| *next != seen[index]))
            {
                pixel.triangle = FOLD;
            }
        }
    }

    /// The address of a picture of `values` from 0 to 1, one for each node or else for each polygon.
    pub fn paint(&self, polygons: &[[u32; 4]], values: &[f32], on_nodes: bool) -> io::Result<String> {
        let shade = |&Pixel { triangle, weights, .. }: &Pixel| {
            let value = match triangle as usize / 2 {
                _ if triangle == NOTHING => return 0,
                _ if triangle == FOLD => return SHADES as u8 + 1,
                polygon if on_nodes => {
                    let [a, b, c] = corners(polygons[polygon], triangle % 2).map(|node| values[node]);
                    a + weights[0] * (b - a) + weights[1] * (c - a)
                }
                polygon => values[polygon],
            };
            1 + ((value * SHADES as f32) as u8).min(SHADES as u8 - 1)
        };
        shaded(self.size, &self.pixels.iter().map(shade).collect::<Vec<_>>())
    }

    /// The address of a picture of the edges alone, to lay over another.
    pub fn outline(&self) -> io::Result<String> {
        let byte =
            |eight: &[bool]| eight.iter().enumerate().map(|(at, &set)| u8::from(set) << (7 - at)).sum();
        let bits: Vec<u8> =
            self.on_edge.chunks(self.size[0]).flat_map(|row| row.chunks(8).map(byte)).collect();
        png(self.size, png::BitDepth::One, vec![0; 6], &[0, 80], &bits)
    }
}

/// The address of the colours from 1 at the top to 0 at the foot.
pub fn colour_bar() -> io::Result<String> {
    shaded([1, SHADES], &Vec::from_iter((1..=SHADES as u8).rev()))
}

/// Viridis is perceptually even, and stays so in grey.
fn shaded(size: [usize; 2], pixels: &[u8]) -> io::Result<String> {
    let colours = (0..SHADES).flat_map(|shade| colorous::VIRIDIS.eval_rational(shade, SHADES).into_array());
    png(
        size,
        png::BitDepth::Eight,
        [255; 3].into_iter().chain(colours).chain([60; 3]).collect(),
        &[255],
        pixels,
    )
}

fn png(
    size: [usize; 2],
    depth: png::BitDepth,
    palette: Vec<u8>,
    opacity: &[u8],
    pixels: &[u8],
) -> io::Result<String> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, size[0] as u32, size[1] as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_depth(depth);
    encoder.set_palette(palette);
    encoder.set_trns(opacity);
    encoder.set_filter(png::Filter::NoFilter);
    encoder.set_deflate_compression(png::DeflateCompression::Level(3));
    encoder.write_header()?.write_image_data(pixels)?;
    Ok(format!("data:image/png;base64,{}", base64::engine::general_purpose::STANDARD.encode(bytes)))
}
