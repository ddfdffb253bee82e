//! The variables, by how much they took part in recent conflicts.

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.95;
const LARGEST_SCORE: f64 = 1e100;

/// A binary heap that knows where each variable is.
pub struct Activity {
    scores: Vec<f64>,
    heap: Vec<u32>,
    places: Vec<u32>,
    increment: f64,
}

impl Activity {
    pub fn new() -> Self {
        Self { scores: Vec::new(), heap: Vec::new(), places: Vec::new(), increment: 1.0 }
    }

    /// Until there are conflicts, earlier variables come first.
    pub fn add_variable(&mut self) {
        self.scores.push(1e-3 / (self.scores.len() + 1) as f64);
        self.places.push(ABSENT);
        self.insert(self.scores.len() - 1);
    }

    pub fn top(&self) -> Option<usize> {
        self.heap.first().map(|&variable| variable as usize)
    }

    pub fn insert(&mut self, variable: usize) {
        if self.places[variable] == ABSENT {
            self.heap.push(variable as u32);
            self.sift_up(self.heap.len() - 1);
        }
    }

    pub fn pop(&mut self) {
        self.places[self.heap.swap_remove(0) as usize] = ABSENT;
        if !self.heap.is_empty() {
            self.sift_down();
        }
    }

    pub fn clear(&mut self) {
        for variable in self.heap.drain(..) {
            self.places[variable as usize] = ABSENT;
        }
    }

    pub fn bump(&mut self, variable: usize) {
        self.scores[variable] += self.increment;
        match self.places[variable] {
            ABSENT => self.insert(variable),
            place => self.sift_up(place as usize),
        }
    }

    pub fn decay(&mut self) {
        self.increment /= DECAY;
        if self.increment > LARGEST_SCORE {
            for score in &mut self.scores {
                *score /= LARGEST_SCORE;
            }
            self.increment /= LARGEST_SCORE;
        }
    }

    fn score_at(&self, place: usize) -> f64 {
        self.scores[self.heap[place] as usize]
    }

    fn put(&mut self, variable: u32, place: usize) {
        self.heap[place] = variable;
        self.places[variable as usize] = place as u32;
    }

    fn sift_up(&mut self, mut place: usize) {
        let (variable, score) = (self.heap[place], self.score_at(place));
        while place > 0 && self.score_at((place - 1) / 2) < score {
            self.put(self.heap[(place - 1) / 2], place);
            place = (place - 1) / 2;
        }
        self.put(variable, place);
    }

    fn sift_down(&mut self) {
        let (variable, score, mut place) = (self.heap[0], self.score_at(0), 0);
        while 2 * place + 1 < self.heap.len() {
            let left = 2 * place + 1;
            let child = left + usize::from(left + 1 < self.heap.len() && self.score_at(left + 1) > self.score_at(left));
            if self.score_at(child) <= score {
                break;
            }
            self.put(self.heap[child], place);
            place = child;
        }
        self.put(variable, place);
    }
}
