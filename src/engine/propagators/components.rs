//! Strongly connected components of a graph that is rebuilt at every node of the search.
//!
//! petgraph's versions allocate on each call or recurse; this one reuses its buffers and does neither.

#[derive(Default)]
pub struct Components {
    /// The edges of node `i` are `targets[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    targets: Vec<u32>,
    /// A node's visiting time, lowered to the earliest that it reaches; 0 before the visit.
    low: Vec<u32>,
    component: Vec<u32>,
    unfinished: Vec<u32>,
    /// The node, its next edge, and its visiting time.
    path: Vec<(u32, u32, u32)>,
}

const UNASSIGNED: u32 = u32::MAX;

impl Components {
    pub fn clear(&mut self) {
        self.starts.clear();
        self.starts.push(0);
        self.targets.clear();
    }

    /// Nodes are numbered in the order that they are added.
    pub fn add_node(&mut self, successors: impl Iterator<Item = u32>) {
        self.targets.extend(successors);
        self.starts.push(self.targets.len() as u32);
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len()
    }

    /// The component of each node.
    pub fn compute(&mut self) -> &[u32] {
        let node_count = self.starts.len() - 1;
        self.low.clear();
        self.low.resize(node_count, 0);
        self.component.clear();
        self.component.resize(node_count, UNASSIGNED);
        let mut time = 0;
        for root in 0..node_count as u32 {
            let mut entering = (self.low[root as usize] == 0).then_some(root);
            loop {
                if let Some(node) = entering.take() {
                    time += 1;
                    self.low[node as usize] = time;
                    self.unfinished.push(node);
                    self.path.push((node, self.starts[node as usize], time));
                }
                let Some((node, edge, visited_at)) = self.path.last_mut() else { break };
                let node = *node as usize;
                while *edge < self.starts[node + 1] && entering.is_none() {
                    let target = self.targets[*edge as usize] as usize;
                    if self.low[target] == 0 {
                        // The edge is read again on the way back, to take the child's time.
                        entering = Some(target as u32);
                    } else {
                        if self.component[target] == UNASSIGNED {
                            self.low[node] = self.low[node].min(self.low[target]);
                        }
                        *edge += 1;
                    }
                }
                if entering.is_none() {
                    while self.low[node] == *visited_at && self.component[node] == UNASSIGNED {
                        let Some(member) = self.unfinished.pop() else { break };
                        self.component[member as usize] = node as u32;
                    }
                    self.path.pop();
                }
            }
        }
        &self.component
    }
}
