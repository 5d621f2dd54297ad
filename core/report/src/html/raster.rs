//! Shaded triangles and lines into a PNG, whose size does not grow with the mesh.

use std::io;

/// A position on the canvas, its distance from the eye, and a value from 0 to 1.
#[derive(Clone, Copy)]
pub struct Vertex {
    pub x: f64,
    pub y: f64,
    pub depth: f64,
    pub value: f64,
}

pub struct Canvas {
    width: usize,
    height: usize,
    /// Positions in the palette: the background, then each colour plain and as a mesh line has it.
    pixels: Vec<u8>,
    depths: Vec<f64>,
}

const COLOURS: usize = 127;

pub fn colour(value: f64) -> colorous::Color {
    colorous::VIRIDIS.eval_continuous(value)
}

impl Canvas {
    pub fn new(width: usize, height: usize) -> Self {
        Self { width, height, pixels: vec![0; width * height], depths: vec![f64::INFINITY; width * height] }
    }

    /// Fills a convex polygon, and darkens its outline if asked to.
    pub fn polygon(&mut self, corners: &[Vertex], outlined: bool) {
        for last in 2..corners.len() {
            // The edge opposite each corner is part of the outline, unless it is a diagonal of the fan.
            let outline = [true, last + 1 == corners.len(), last == 2].map(|outer| outer && outlined);
            self.triangle([corners[0], corners[last - 1], corners[last]], outline);
        }
    }

    fn triangle(&mut self, corners: [Vertex; 3], outline: [bool; 3]) {
        let opposite = [0, 1, 2].map(|i| (corners[(i + 1) % 3], corners[(i + 2) % 3]));
        let twice_area =
            |(a, b): (Vertex, Vertex), x: f64, y: f64| (b.x - a.x) * (y - a.y) - (b.y - a.y) * (x - a.x);
        let whole = twice_area(opposite[0], corners[0].x, corners[0].y);
        let heights = opposite.map(|(a, b)| whole.abs() / (b.x - a.x).hypot(b.y - a.y));
        let covered = |[a, b, c]: [f64; 3], size: usize| {
            a.min(b).min(c) as usize..(a.max(b).max(c).ceil() as usize).min(size)
        };
        for row in covered(corners.map(|corner| corner.y), self.height) {
            for column in covered(corners.map(|corner| corner.x), self.width) {
                let weights =
                    opposite.map(|edge| twice_area(edge, column as f64 + 0.5, row as f64 + 0.5) / whole);
                let blend =
                    |of: fn(&Vertex) -> f64| (0..3).map(|i| weights[i] * of(&corners[i])).sum::<f64>();
                let (pixel, depth) = (row * self.width + column, blend(|corner| corner.depth));
                if weights.iter().all(|&weight| weight >= -1e-9) && depth < self.depths[pixel] {
                    let on_line = (0..3).any(|i| outline[i] && weights[i] * heights[i] < 0.6);
                    let shade = ((blend(|corner| corner.value) * COLOURS as f64) as usize).min(COLOURS - 1);
                    (self.pixels[pixel], self.depths[pixel]) =
                        ((1 + 2 * shade + usize::from(on_line)) as u8, depth);
                }
            }
        }
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        let mut palette = vec![255; 3];
        for shade in 0..COLOURS {
            let plain = colour((shade as f64 + 0.5) / COLOURS as f64).into_array();
            palette.extend(plain.into_iter().chain(plain.map(|channel| channel - channel / 4)));
        }
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        encoder.write_header()?.write_image_data(&self.pixels)?;
        Ok(bytes)
    }
}
