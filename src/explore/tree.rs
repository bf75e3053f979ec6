//! A persistent tree with a cursor: undo, redo and branches, each in logarithmic time.

use std::sync::Arc;

// `OrdMap` is the one part of im that is used; `imbl` is its drop-in successor.
use im::OrdMap;

/// Nodes are numbered as they are made, so a parent comes before its children. The root is 0.
pub type Id = usize;

#[derive(Debug, Clone)]
pub struct Node<T> {
    pub value: T,
    pub parent: Option<Id>,
    pub children: Vec<Id>,
    pub depth: usize,
    pub name: Option<String>,
    pub note: Option<String>,
    /// A first child continues its parent's branch; any other starts the next one.
    pub branch: usize,
    /// The child that redo goes to.
    pub redo: Option<Id>,
}

#[derive(Debug, Clone)]
pub struct Tree<T: Clone> {
    nodes: OrdMap<Id, Arc<Node<T>>>,
    /// The last node of each branch.
    tips: OrdMap<usize, Id>,
    /// Forks, named or annotated nodes and the starts of branches, by branch and depth. Folding skips between them.
    landmarks: OrdMap<(usize, usize), Id>,
    current: Id,
}

impl<T: Clone> std::ops::Index<Id> for Tree<T> {
    type Output = Node<T>;

    fn index(&self, id: Id) -> &Node<T> {
        &self.nodes[&id]
    }
}

impl<T: Clone> Tree<T> {
    pub fn new(value: T) -> Tree<T> {
        let root =
            Node { value, parent: None, children: Vec::new(), depth: 0, name: None, note: None, branch: 0, redo: None };
        Tree {
            nodes: OrdMap::unit(0, Arc::new(root)),
            tips: OrdMap::unit(0, 0),
            landmarks: OrdMap::unit((0, 0), 0),
            current: 0,
        }
    }

    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = (Id, &Node<T>)> {
        self.nodes.iter().map(|(id, node)| (*id, &**node))
    }

    pub fn current(&self) -> Id {
        self.current
    }

    pub fn value(&self) -> &T {
        &self[self.current].value
    }

    pub fn edit(&mut self, id: Id) -> &mut Node<T> {
        Arc::make_mut(&mut self.nodes[&id])
    }

    fn mark(&mut self, id: Id) {
        self.landmarks.insert((self[id].branch, self[id].depth), id);
    }

    /// Moves to the child that `same` accepts, or else to a new one.
    pub fn advance(&mut self, value: T, same: impl Fn(&T, &T) -> bool) -> Id {
        let parent = self.current;
        let known = self[parent].children.iter().copied().find(|child| same(&self[*child].value, &value));
        self.current = known.unwrap_or_else(|| self.grow(parent, value));
        self.edit(parent).redo = Some(self.current);
        self.current
    }

    /// Adds a child and leaves the cursor where it is.
    pub fn grow(&mut self, parent: Id, value: T) -> Id {
        let (id, forks) = (self.nodes.len(), !self[parent].children.is_empty());
        let (branch, depth) = (if forks { self.tips.len() } else { self[parent].branch }, self[parent].depth + 1);
        let node = Node {
            value,
            parent: Some(parent),
            children: Vec::new(),
            depth,
            name: None,
            note: None,
            branch,
            redo: None,
        };
        self.nodes.insert(id, Arc::new(node));
        self.tips.insert(branch, id);
        let above = self.edit(parent);
        above.children.push(id);
        above.redo.get_or_insert(id);
        if forks {
            self.mark(parent);
            self.mark(id);
        }
        id
    }

    /// Redo then leads back to the node that was left, if that lies ahead.
    pub fn jump(&mut self, to: Id) {
        let mut below = self.current;
        while let Some(fork) = self.landmark_above(below).filter(|fork| self[*fork].depth >= self[to].depth) {
            let taken = self.child_towards(fork, below);
            if self[fork].redo != Some(taken) {
                self.edit(fork).redo = Some(taken);
            }
            below = fork;
        }
        self.current = to;
    }

    /// The child of `above` on the way to `below`, with no fork between them.
    pub fn child_towards(&self, above: Id, below: Id) -> Id {
        self[above].children.iter().copied().find(|child| self[*child].branch == self[below].branch).unwrap_or(below)
    }

    pub fn set_name(&mut self, id: Id, name: Option<String>) {
        self.edit(id).name = name;
        self.mark(id);
    }

    pub fn set_note(&mut self, id: Id, note: Option<String>) {
        self.edit(id).note = note;
        self.mark(id);
    }

    pub fn named(&self) -> impl Iterator<Item = (&str, Id)> {
        self.landmarks.values().filter_map(|id| Some((self[*id].name.as_deref()?, *id)))
    }

    /// A node by its name, or by its number with or without a `#`.
    pub fn find(&self, text: &str) -> Option<Id> {
        let numbered = || text.trim_start_matches('#').parse().ok().filter(|id| *id < self.size());
        self.named().find(|(name, _)| *name == text).map(|(_, id)| id).or_else(numbered)
    }

    /// The node itself, its parent, and so on up to the root.
    pub fn ancestors(&self, id: Id) -> impl Iterator<Item = Id> + Clone + '_ {
        std::iter::successors(Some(id), |id| self[*id].parent)
    }

    /// From the root down to the node.
    pub fn path(&self, id: Id) -> Vec<Id> {
        let mut path: Vec<Id> = self.ancestors(id).collect();
        path.reverse();
        path
    }

    pub fn branches(&self) -> usize {
        self.tips.len()
    }

    pub fn tip(&self, branch: usize) -> Id {
        self.tips[&branch]
    }

    pub fn landmark_above(&self, id: Id) -> Option<Id> {
        let parent = &self[self[id].parent?];
        self.landmarks.get_prev(&(parent.branch, parent.depth)).map(|(_, id)| *id)
    }

    /// The next landmark or leaf that redo comes to.
    pub fn landmark_below(&self, id: Id) -> Option<Id> {
        let child = &self[self[id].redo?];
        let next =
            self.landmarks.get_next(&(child.branch, child.depth)).filter(|((branch, _), _)| *branch == child.branch);
        Some(next.map_or_else(|| self.tip(child.branch), |(_, id)| *id))
    }

    /// Where redo ends.
    pub fn end(&self) -> Id {
        std::iter::successors(Some(self.current), |id| self.landmark_below(*id)).last().unwrap_or(self.current)
    }

    /// The first name on a branch from this node on.
    pub fn name_ahead(&self, id: Id) -> Option<&str> {
        let (branch, depth) = (self[id].branch, self[id].depth);
        self.landmarks.range((branch, depth)..(branch + 1, 0)).take(50).find_map(|(_, id)| self[*id].name.as_deref())
    }

    /// The neighbouring child at the nearest fork above the cursor.
    pub fn sibling(&self, forwards: bool) -> Option<Id> {
        let mut below = self.current;
        loop {
            let fork = self.landmark_above(below)?;
            let children = &self[fork].children;
            if children.len() > 1 {
                let own = children.binary_search(&self.child_towards(fork, below)).unwrap_or(0);
                return Some(children[(own + if forwards { 1 } else { children.len() - 1 }) % children.len()]);
            }
            below = fork;
        }
    }
}
