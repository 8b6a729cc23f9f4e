//! Expressions. Only in a wild program may one assign, fault or call a function that writes.

use super::{C, DEEPEST_RECURSION};

const RELATIONS: [&str; 6] = ["<", "==", ">", "!=", "<=", ">="];
const REALS: [&str; 9] =
    ["0.0", "1.0", "2.0", "0.1", "(-0.0)", "(-2.5)", "0.5f", "1e300", "16777217.0"];

impl C {
    pub(super) fn literal(&mut self) -> String {
        match self.out.number() {
            i64::MIN => format!("(-{}L - 1)", i64::MAX),
            value @ ..0 => format!("({value})"),
            value => format!("{value}{}", self.out.pick(&["", "", "", "", "L", "u"])),
        }
    }

    pub(super) fn scalar(&mut self) -> &'static str {
        if self.is_in_formula {
            return self.out.pick(&["n", "k", "n", "k", "g"]);
        }
        self.out.pick(&["k", "v0", "v1", "v2", "n", "own", "g", "h", "g0", "g1", "g2"])
    }

    /// An index into `mask + 1` elements.
    pub(super) fn index(&mut self, mask: u32) -> String {
        let sealed: Vec<_> = self.loops.iter().filter(|open| open.is_sealed).collect();
        match self.out.below(5) {
            0 => self.out.below(mask as usize + 1).to_string(),
            1..=3 if mask == 7 && !sealed.is_empty() => {
                format!("{}{}", self.out.pick(&sealed).counter, self.out.pick(&["", "", " + 1"]))
            }
            _ => format!("{} & {mask}", self.integer(1)),
        }
    }

    /// A global `int` in memory.
    pub(super) fn global_int(&mut self) -> String {
        match self.out.below(7) {
            0 => "g".into(),
            1 => "h".into(),
            2 | 3 => format!("a[{}]", self.index(7)),
            4 => format!("m[{}][{}]", self.index(1), self.index(3)),
            5 => format!("s[{}].n", self.index(1)),
            _ => format!("link->v[{}]", self.index(3)),
        }
    }

    /// An `int` in memory, which a pointer may point to.
    pub(super) fn any_int(&mut self) -> String {
        match self.out.below(8) {
            0 => "own".into(),
            1 => format!("c[{}]", self.index(7)),
            2 => "t.n".into(),
            3 => self.out.pick(&["*p", "*q", "*r"]).into(),
            _ => self.global_int(),
        }
    }

    pub(super) fn integer_place(&mut self) -> String {
        match self.out.below(if self.is_in_formula { 1 } else { 16 }) {
            0..=6 => self.scalar().into(),
            7..=10 => format!("({})", self.any_int()),
            11 => format!("b[{}]", self.index(7)),
            12 => self.out.pick(&["t.f", "link->f", "s[2].f", "(*p)", "(*q)", "(*r)"]).into(),
            13 => self.out.pick(&["u.all", "u.half[1]", "u.byte[0]", "u.byte[5]"]).into(),
            14 if self.out.dares(8) => format!("a[{} % 10]", self.scalar()),
            14 if self.out.dares(8) => "link->next->n".into(),
            14 => format!("(*(a + ({})))", self.index(7)),
            _ => format!("((unsigned char *){})[{}]", self.out.pick(&["p", "q"]), self.index(3)),
        }
    }

    pub(super) fn real_place(&mut self) -> String {
        match self.out.below(if self.is_in_formula { 1 } else { 4 }) {
            0 => self.out.pick(&["x", "y"]).into(),
            1 => "z".into(),
            2 => self.out.pick(&["t.z", "link->z"]).into(),
            _ => format!("w[{}]", self.index(7)),
        }
    }

    pub(super) fn integer(&mut self, depth: u32) -> String {
        let Some(less) = depth.checked_sub(1) else { return self.leaf() };
        let text = match self.out.below(22) {
            0..=2 => return self.leaf(),
            3 | 4 => self.integer_place(),
            5 | 6 if !self.earlier.is_empty() => return self.out.pick(&self.earlier),
            5..=11 => self.binary(less, &["+", "-", "*", "+", "&", "|", "^"]),
            12 | 13 => self.division(less),
            14 => {
                let count = if self.out.one_in(2) {
                    format!("({} & 31)", self.integer(less))
                } else {
                    self.out.below(32).to_string()
                };
                format!("({} {} {count})", self.integer(less), self.out.pick(&[">>", "<<"]))
            }
            15 => format!("({}{})", self.out.pick(&["-", "~", "!"]), self.integer(less)),
            16 => format!("(({}){})", self.integer_type(), self.integer(less)),
            17 => self.condition(less),
            18 => format!(
                "({} ? {} : {})",
                self.condition(less),
                self.integer(less),
                self.integer(less)
            ),
            19 if self.out.dares(2) => format!("(({}){})", self.integer_type(), self.real(less)),
            19 => format!("whole({})", self.real(less)),
            20 if !self.is_in_formula && !self.formulas.is_empty() => {
                format!(
                    "{}({}, {})",
                    self.out.pick(&self.formulas),
                    self.integer(less),
                    self.integer(less)
                )
            }
            21 if self.out.is_wild && !self.is_in_formula => {
                return format!("({})", self.effect(less));
            }
            _ => format!("{}({})", self.out.pick(&["hook", "twice", "less"]), self.integer(less)),
        };
        // Elsewhere a counter may be no good index, and a call may cost too much.
        if text.len() < 50 && !text.contains("[i") && !text.contains("(i") && !text.contains('f') {
            self.earlier.push(text.clone());
        }
        text
    }

    fn leaf(&mut self) -> String {
        match self.out.below(4) {
            1 => self.literal(),
            2 if !self.loops.is_empty() => {
                self.loops[self.out.below(self.loops.len())].counter.clone()
            }
            _ => self.scalar().into(),
        }
    }

    fn binary(&mut self, depth: u32, operators: &[&str]) -> String {
        format!("({} {} {})", self.integer(depth), self.out.pick(operators), self.integer(depth))
    }

    fn division(&mut self, depth: u32) -> String {
        let (left, operator) = (self.integer(depth), self.out.pick(&["/", "%"]));
        match self.out.below(4) {
            0 | 1 => format!("({left} {operator} {})", self.out.divisor()),
            2 => format!("({left} {operator} (({} & 15) + 1))", self.integer(depth)),
            _ if self.out.dares(2) => format!("({left} {operator} {})", self.scalar()),
            _ => {
                let right = self.scalar();
                format!("({right} != 0 && {right} != -1 ? {left} {operator} {right} : 1)")
            }
        }
    }

    pub(super) fn real(&mut self, depth: u32) -> String {
        let less = depth.saturating_sub(1);
        match self.out.below(if depth == 0 { 2 } else { 8 }) {
            0 => self.real_place(),
            1 => self.out.pick(&REALS).into(),
            2 => format!("(({}){})", self.out.pick(&["double", "float"]), self.integer(less)),
            3 => format!("({}{})", self.out.pick(&["-", "(float)"]), self.real(less)),
            4 => format!(
                "({} {} {})",
                self.real(less),
                self.out.pick(&["+", "*"]),
                self.integer(less)
            ),
            _ => format!(
                "({} {} {})",
                self.real(less),
                self.out.pick(&["+", "-", "*", "/"]),
                self.real(less)
            ),
        }
    }

    pub(super) fn condition(&mut self, depth: u32) -> String {
        let less = depth.saturating_sub(1);
        match self.out.below(if depth == 0 { 3 } else { 10 }) {
            0..=3 => self.binary(depth.min(1), &RELATIONS),
            4 => format!("({} {} {})", self.real(less), self.out.pick(&RELATIONS), self.real(less)),
            5 => format!("(!{})", self.operand(less)),
            6 if !self.is_in_formula => {
                self.out.pick(&["(p == q)", "(q != r)", "(link->next && link->next->n)"]).into()
            }
            _ => format!(
                "({} {} {})",
                self.operand(less),
                self.out.pick(&["&&", "||"]),
                self.operand(less)
            ),
        }
    }

    /// Any scalar is a condition.
    fn operand(&mut self, depth: u32) -> String {
        match self.out.below(6) {
            4 => self.integer(depth),
            5 => self.real(0),
            _ => self.condition(depth),
        }
    }

    /// An integer expression that writes something.
    pub(super) fn effect(&mut self, depth: u32) -> String {
        match self.out.below(10) {
            0..=3 => format!("{} = {}", self.integer_place(), self.integer(depth)),
            4 | 5 => format!(
                "{} {}= {}",
                self.integer_place(),
                self.out.pick(&["+", "-", "*", "^", "|", "&"]),
                self.integer(depth)
            ),
            6 => format!(
                "{} {}",
                self.integer_place(),
                self.out.pick(&[">>= 1", "<<= 3", "/= 4", "%= 7"])
            ),
            7 if self.out.one_in(2) => {
                format!("{}{}", self.out.pick(&["++", "--"]), self.integer_place())
            }
            7 => format!("{}{}", self.integer_place(), self.out.pick(&["++", "--"])),
            _ => self.call().unwrap_or_else(|| format!("k = {}, k", self.integer(depth))),
        }
    }

    pub(super) fn call(&mut self) -> Option<String> {
        let recursive = self.recursive.take_if(|_| self.loops.is_empty() && self.out.one_in(2));
        let (opening, closing) = match recursive {
            Some(name) => (format!("(depth > 0 ? {name}(depth - 1"), ") : 1)"),
            None => {
                let callee = self.functions.get(self.out.below(self.functions.len()))?.clone();
                self.out.affords(callee.cost).then_some(())?;
                (format!("{}({}", callee.name, self.out.below(DEEPEST_RECURSION as usize + 1)), ")")
            }
        };
        Some(format!(
            "{opening}, {}, {}, &{}{closing}",
            self.integer(1),
            self.real(1),
            self.any_int()
        ))
    }
}
