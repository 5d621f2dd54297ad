//! The algebra of symmetric tensors that materials share.

use crate::kinds::Voigt;

/// The unit tensor.
pub const IDENTITY: Voigt = [1.0, 1.0, 1.0, 0.0, 0.0, 0.0];

/// The sum of the normal components.
#[inline]
pub fn trace(tensor: &Voigt) -> f64 {
    tensor[0] + tensor[1] + tensor[2]
}

/// A tensor without its mean normal component.
#[inline]
pub fn deviator(tensor: &Voigt) -> Voigt {
    let mean = trace(tensor) / 3.0;
    let [xx, yy, zz, xy, yz, zx] = *tensor;
    [xx - mean, yy - mean, zz - mean, xy, yz, zx]
}

/// q = √(3/2 s : s) of a stress.
#[inline]
pub fn von_mises(stress: &Voigt) -> f64 {
    let [xx, yy, zz, xy, yz, zx] = deviator(stress);
    (1.5 * (xx * xx + yy * yy + zz * zz) + 3.0 * (xy * xy + yz * yz + zx * zx)).sqrt()
}

/// A tensor with its shear components scaled: by 2 to make a strain of it, by ½ to undo that.
#[inline]
pub fn with_shear(factor: f64, tensor: &Voigt) -> Voigt {
    let [xx, yy, zz, xy, yz, zx] = *tensor;
    [xx, yy, zz, factor * xy, factor * yz, factor * zx]
}

/// The bulk and the shear modulus, from Young's modulus and Poisson's ratio.
#[inline]
pub fn moduli(young: f64, poisson: f64) -> [f64; 2] {
    [young / (3.0 * (1.0 - 2.0 * poisson)), young / (2.0 * (1.0 + poisson))]
}

/// K I ⊗ I + 2G dev
#[inline]
pub fn isotropic([bulk, shear]: [f64; 2]) -> [Voigt; 6] {
    let mut tangent = [[0.0; 6]; 6];
    for i in 0..3 {
        tangent[i][..3].fill(bulk - 2.0 / 3.0 * shear);
        tangent[i][i] += 2.0 * shear;
        tangent[3 + i][3 + i] = shear;
    }
    tangent
}

/// A tangent times a strain.
#[inline]
pub fn times(tangent: &[Voigt; 6], strain: &Voigt) -> Voigt {
    let mut stress = [0.0; 6];
    for i in 0..6 {
        stress[i] = (0..6).map(|j| tangent[i][j] * strain[j]).sum();
    }
    stress
}

/// Adds `factor` · a ⊗ b to a tangent.
#[inline]
pub fn add_outer(tangent: &mut [Voigt; 6], factor: f64, a: &Voigt, b: &Voigt) {
    for (row, a) in tangent.iter_mut().zip(a) {
        row.iter_mut().zip(b).for_each(|(entry, b)| *entry += factor * a * b);
    }
}
