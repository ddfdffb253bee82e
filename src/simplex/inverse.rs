//! The inverse of a basis, stored whole. That suits the few hundred rows that a relaxation has tight.

const NOISE: f64 = 1e-12;

#[derive(Default)]
pub struct Inverse {
    /// By position in the basis, and then by row.
    rows: Vec<Vec<f64>>,
    /// The squared length of each, which is the steepest-edge weight.
    norms: Vec<f64>,
    pub work: usize,
}

fn norm(row: &[f64]) -> f64 {
    let (chunks, rest) = row.as_chunks::<4>();
    let lanes = chunks.iter().fold([0.0; 4], |sums, chunk| std::array::from_fn(|i| sums[i] + chunk[i] * chunk[i]));
    lanes.iter().sum::<f64>() + rest.iter().map(|entry| entry * entry).sum::<f64>()
}

impl Inverse {
    pub fn identity(size: usize) -> Self {
        let unit = |position| (0..size).map(|row| f64::from(u8::from(row == position))).collect();
        Self { rows: (0..size).map(unit).collect(), norms: vec![1.0; size], work: size * size / 4 }
    }

    pub fn row(&self, position: usize) -> &[f64] {
        &self.rows[position]
    }

    pub fn weight(&self, position: usize) -> f64 {
        self.norms[position].max(1e-6)
    }

    /// Its product with a sparse vector.
    pub fn times(&mut self, vector: &[(u32, f64)]) -> Vec<f64> {
        self.work += self.rows.len() * (2 + vector.len() / 2);
        self.rows.iter().map(|row| vector.iter().map(|&(index, entry)| row[index as usize] * entry).sum()).collect()
    }

    /// Replaces the basis's column at `position` by one whose product with the inverse is `column`.
    pub fn pivot(&mut self, position: usize, column: &[f64]) {
        let mut pivot_row = std::mem::take(&mut self.rows[position]);
        for entry in &mut pivot_row {
            *entry = if entry.abs() < NOISE { 0.0 } else { *entry / column[position] };
        }
        let used: Vec<_> = pivot_row.iter().copied().enumerate().filter(|entry| entry.1 != 0.0).collect();
        let is_sparse = 4 * used.len() < pivot_row.len();
        self.work += 2 * pivot_row.len();
        for (index, &factor) in column.iter().enumerate().filter(|&(i, factor)| i != position && factor.abs() > NOISE) {
            let row = &mut self.rows[index];
            if is_sparse {
                self.work += 4 + used.len();
                for &(at, entry) in &used {
                    let (old, new) = (row[at], row[at] - factor * entry);
                    row[at] = new;
                    self.norms[index] += new * new - old * old;
                }
            } else {
                self.work += 4 + row.len() / 4;
                for (own, entry) in row.iter_mut().zip(&pivot_row) {
                    *own -= factor * entry;
                }
                self.norms[index] = norm(row);
            }
        }
        self.norms[position] = norm(&pivot_row);
        self.rows[position] = pivot_row;
    }

    /// For a new row whose slack is basic. It has these coefficients at these positions of the basis.
    pub fn extend(&mut self, coefficients: impl Iterator<Item = (usize, f64)>) {
        for row in &mut self.rows {
            row.push(0.0);
        }
        let mut added = vec![0.0; self.rows.len() + 1];
        for (position, coefficient) in coefficients {
            self.work += added.len() / 4;
            for (own, entry) in added.iter_mut().zip(&self.rows[position]) {
                *own -= coefficient * entry;
            }
        }
        self.work += 3 * added.len();
        added[self.rows.len()] = 1.0;
        self.norms.push(norm(&added));
        self.rows.push(added);
    }

    /// For a row whose slack is basic at `position`. The last row and the last position take their places.
    pub fn shrink(&mut self, row: usize, position: usize) {
        self.work += 2 * self.rows.len();
        self.rows.swap_remove(position);
        self.norms.swap_remove(position);
        for entries in &mut self.rows {
            entries.swap_remove(row);
        }
    }
}
