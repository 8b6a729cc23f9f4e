//! Trees, DAGs and flow graphs, ready to be drawn.

use crate::Span;

#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    /// The edges that leave one node are in order from left to right.
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug)]
pub struct Node {
    pub title: String,
    /// Code under the title, as in a basic block.
    pub lines: Vec<(String, Span)>,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    /// Indices into the nodes.
    pub from: usize,
    pub to: usize,
    pub kind: EdgeKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum EdgeKind {
    Child,
    Always,
    WhenTrue,
    WhenFalse,
}
