//! Strongly connected components, and end components.

use pipta_polyhedra::{Budget, LimitReached};

use crate::game::{Game, NodeId, Predecessors};

const DONE: u32 = u32::MAX;

/// Components in topological order: an arc leads to its own component or to an earlier one.
#[derive(Default)]
pub(crate) struct Components {
    /// Within a component, a node tends to come after its successors.
    nodes: Vec<NodeId>,
    ends: Vec<u32>,
}

impl Components {
    /// Of the nodes that `roots` lead to through nodes that are `inside`. `marks` is 0 for each node, before and after.
    ///
    /// The algorithm is Tarjan's, in the form of Pearce, "A space-efficient algorithm for finding strongly connected
    /// components" (2016).
    pub fn new(
        game: &Game,
        roots: impl IntoIterator<Item = NodeId>,
        inside: impl Fn(NodeId) -> bool,
        marks: &mut [u32],
    ) -> Self {
        let (mut components, mut finished, mut count) = (Self::default(), Vec::<NodeId>::new(), 0);
        // Each node under way, with its number and how many of its arcs are done.
        let mut path = Vec::<(NodeId, u32, u32)>::new();
        for root in roots {
            let mut next = Some(root).filter(|root| marks[root.index()] == 0);
            loop {
                if let Some(node) = next.take() {
                    count += 1;
                    marks[node.index()] = count;
                    path.push((node, count, 0));
                }
                let Some(&mut (node, number, ref mut done)) = path.last_mut() else { break };
                match game.arcs(node).get(*done as usize).map(|arc| arc.target) {
                    Some(target) if !inside(target) => *done += 1,
                    Some(target) if marks[target.index()] == 0 => next = Some(target),
                    Some(target) => {
                        marks[node.index()] = marks[node.index()].min(marks[target.index()]);
                        *done += 1;
                    }
                    None => {
                        path.pop();
                        finished.push(node);
                        if marks[node.index()] == number {
                            let start = finished.iter().rposition(|other| marks[other.index()] < number);
                            for member in finished.drain(start.map_or(0, |before| before + 1)..) {
                                marks[member.index()] = DONE;
                                components.nodes.push(member);
                            }
                            components.ends.push(components.nodes.len() as u32);
                        }
                    }
                }
            }
        }
        components.nodes.iter().for_each(|node| marks[node.index()] = 0);
        components
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    #[inline]
    pub fn get(&self, index: usize) -> &[NodeId] {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.nodes[start as usize..self.ends[index] as usize]
    }
}

/// Whether a component has a cycle.
#[inline]
pub(crate) fn is_cyclic(game: &Game, component: &[NodeId]) -> bool {
    component.len() > 1 || game.targets(component[0]).any(|target| target == component[0])
}

/// The maximal end components among some nodes: the sets in which scheduler and implementation together can keep a run
/// for ever, and have it take every arc between two members again and again.
///
/// `refine` sees each such set, and a test of membership. It may name members to leave out, and is then shown the
/// maximal end components of the rest.
pub fn end_components(
    game: &Game,
    predecessors: &Predecessors,
    among: Vec<NodeId>,
    budget: &Budget,
    mut refine: impl FnMut(&[NodeId], &dyn Fn(NodeId) -> bool) -> Vec<NodeId>,
) -> Result<Vec<Vec<NodeId>>, LimitReached> {
    let (mut marks, mut inside, mut found) = (vec![0; game.len()], vec![false; game.len()], Vec::new());
    // Each candidate, and whether it is known to be strongly connected.
    let mut candidates = vec![(among, false)];
    while let Some((mut members, connected)) = candidates.pop() {
        if members.len() > 1000 {
            budget.check_now()?
        } else {
            budget.check()?
        }
        members.iter().for_each(|node| inside[node.index()] = true);
        let leaves = |node: NodeId, inside: &[bool]| !game.can_keep_to(node, |arc| inside[arc.target.index()]);
        let mut dropped: Vec<_> = members.iter().copied().filter(|&node| leaves(node, &inside)).collect();
        if dropped.is_empty() && connected {
            dropped = refine(&members, &|node| inside[node.index()]);
            if dropped.is_empty() {
                members.iter().for_each(|node| inside[node.index()] = false);
                found.push(members);
                continue;
            }
        }
        while let Some(node) = dropped.pop() {
            if std::mem::replace(&mut inside[node.index()], false) {
                dropped.extend(
                    predecessors.of(node).iter().filter(|&&source| inside[source.index()] && leaves(source, &inside)),
                );
            }
        }
        members.retain(|node| inside[node.index()]);
        let components = Components::new(game, members.iter().copied(), |node| inside[node.index()], &mut marks);
        members.iter().for_each(|node| inside[node.index()] = false);
        let cyclic = (0..components.len()).map(|index| components.get(index)).filter(|nodes| is_cyclic(game, nodes));
        candidates.extend(cyclic.map(|nodes| (nodes.to_vec(), true)));
    }
    Ok(found)
}
