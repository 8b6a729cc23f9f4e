//! Renames what a listing could not read back: `display[1]`, string literals, and namesakes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::read::is_plain_name;
use crate::{Callee, Home, Instruction, Name, Names, Program, Role};

/// A copy of `program` in which every name is a word with one meaning.
pub(super) fn portable(program: &Program) -> Program {
    let mut program = program.clone();
    let routines = program.instructions().filter_map(|instruction| match instruction {
        Instruction::Call { call, .. } => match call.callee {
            Callee::Routine(routine) => program.names.find(routine.name),
            _ => None,
        },
        _ => None,
    });
    let mut outer: FxHashSet<Name> = routines.collect();
    let mut namer = Namer { names: &mut program.names, last_suffixes: FxHashMap::default() };
    // The program's own variables come first, because `--set` and `check` know them by name.
    for role in [Role::Visible, Role::Hidden, Role::Literal] {
        for global in program.globals.values_mut().filter(|global| global.role == role) {
            global.name = match role {
                Role::Literal => namer.fresh("text"),
                _ => namer.claim(global.name, &mut outer),
            };
        }
    }
    for global in program.globals.values_mut().filter(|global| global.role == Role::Literal) {
        global.role = Role::Hidden;
    }
    for function in program.functions.values_mut() {
        function.name = namer.claim(function.name, &mut outer);
    }
    for function in program.functions.values_mut() {
        let mut inner = FxHashSet::default();
        let variables = function.variables.values_mut().map(|data| (&mut data.name, data.home));
        let labels = function.labels.values_mut().map(|data| (&mut data.name, Home::Register));
        for (name, home) in variables.chain(labels) {
            *name = match (home, name.expand()) {
                (Home::Global(global), _) => program.globals[global].name.into(),
                (_, Some(name)) if outer.contains(&name) => namer.another(name).into(),
                (_, name) => name.map(|name| namer.claim(name, &mut inner)).into(),
            };
        }
    }
    program
}

struct Namer<'a> {
    names: &'a mut Names,
    last_suffixes: FxHashMap<String, u32>,
}

impl Namer<'_> {
    /// `name` itself if it is fit and not yet `taken`, and otherwise a new one like it.
    fn claim(&mut self, name: Name, taken: &mut FxHashSet<Name>) -> Name {
        if is_plain_name(&self.names[name]) && taken.insert(name) {
            name
        } else {
            self.another(name)
        }
    }

    fn another(&mut self, name: Name) -> Name {
        let words = self.names[name].split(|letter: char| !letter.is_alphanumeric());
        let stem = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
        let starts_well = stem.starts_with(char::is_alphabetic);
        self.fresh(&if starts_well { stem } else { format!("v{stem}") })
    }

    /// `stem`, or else `stem_2` and so on: the first that the program does not have.
    fn fresh(&mut self, stem: &str) -> Name {
        let suffix = self.last_suffixes.entry(stem.into()).or_default();
        loop {
            *suffix += 1;
            let text = if *suffix == 1 { stem.into() } else { format!("{stem}_{suffix}") };
            if is_plain_name(&text) && self.names.find(&text).is_none() {
                return self.names.intern(&text);
            }
        }
    }
}
