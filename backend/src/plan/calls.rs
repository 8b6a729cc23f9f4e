//! Finds the functions that a run may call, those that may recur, and those that may be hot.

use cranelift_entity::{EntitySet, SecondaryMap};
use tercet_ir::{Callee, FunctionId, Instruction, Operand, Program, Relocation};

use super::Shape;

#[derive(Default)]
pub struct CallGraph {
    pub reachable: EntitySet<FunctionId>,
    /// The functions whose address is taken.
    pub pointed_to: EntitySet<FunctionId>,
    /// At least one function on every cycle of calls. Only these need to watch the stack.
    pub recursive: EntitySet<FunctionId>,
    /// The functions that a loop or a recursion may call.
    pub hot: EntitySet<FunctionId>,
    callees: SecondaryMap<FunctionId, Vec<FunctionId>>,
}

impl CallGraph {
    /// Also gives the shape of each function that it reaches.
    pub fn explore(
        program: &Program,
        mut roots: Vec<FunctionId>,
    ) -> (CallGraph, SecondaryMap<FunctionId, Shape>) {
        let mut graph = CallGraph::default();
        let mut shapes = SecondaryMap::new();
        for (_, relocation) in program.globals.values().flat_map(|global| &global.relocations) {
            if let Relocation::Function(function) = *relocation {
                graph.point_to(function, &mut roots);
            }
        }
        roots.push(program.entry);

        // A depth-first search: a call of a function that is still on the path closes a cycle.
        let mut path: Vec<(FunctionId, usize)> = Vec::new();
        let mut on_path = EntitySet::new();
        loop {
            let next = match path.last_mut() {
                None => match roots.pop() {
                    Some(root) => root,
                    None => break,
                },
                Some((caller, visited)) => {
                    let Some(&callee) = graph.callees[*caller].get(*visited) else {
                        on_path.remove(*caller);
                        path.pop();
                        continue;
                    };
                    *visited += 1;
                    callee
                }
            };
            if graph.reachable.insert(next) {
                shapes[next] = Shape::new(&program.functions[next]);
                graph.scan(program, next, &shapes[next], &mut roots);
                on_path.insert(next);
                path.push((next, 0));
            } else if on_path.contains(next) {
                graph.recursive.insert(next);
            }
        }
        graph.spread_heat(program);
        (graph, shapes)
    }

    /// Calls through pointers are not followed, so any target of one is taken to recur.
    fn point_to(&mut self, function: FunctionId, roots: &mut Vec<FunctionId>) {
        self.recursive.insert(function);
        if self.pointed_to.insert(function) {
            roots.push(function);
        }
    }

    fn scan(
        &mut self,
        program: &Program,
        caller: FunctionId,
        shape: &Shape,
        roots: &mut Vec<FunctionId>,
    ) {
        for (index, quad) in program.functions[caller].code.iter().enumerate() {
            quad.instruction.for_each_operand(|operand| {
                if let Operand::Function(function) = operand {
                    self.point_to(function, roots);
                }
            });
            if let Instruction::Call { call, .. } = &quad.instruction
                && let Callee::Function(callee) = call.callee
            {
                self.callees[caller].push(callee);
                if shape.is_in_loop(index) || callee == program.entry {
                    self.hot.insert(callee);
                }
            }
        }
    }

    fn spread_heat(&mut self, program: &Program) {
        let is_seed = |id: &FunctionId| self.hot.contains(*id) || self.recursive.contains(*id);
        let mut pending: Vec<_> = program.functions.keys().filter(is_seed).collect();
        self.hot.clear();
        while let Some(function) = pending.pop() {
            if self.hot.insert(function) {
                pending.extend(&self.callees[function]);
            }
        }
    }
}
