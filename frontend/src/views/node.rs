//! The typed tree as a textbook draws it: every node is a label with children.
//!
//! The syntax tree, the DAG and postfix all read the tree through here.

use cranelift_entity::EntityRef;
use rustc_hash::FxHashMap;
use tercet_ir::{FunctionId, Span, Type, UnaryOperator, arithmetic};
use tercet_runtime::library::basic::{READ, WRITE};

use super::spelling;
use crate::tree::{
    Arm, Callee, Expression, ExpressionKind, Statement, StatementKind, Target, Tree,
};

#[derive(Clone, Copy)]
pub enum Node<'a> {
    Program,
    Function(FunctionId, Statement),
    Statement(Statement),
    Expression(Expression),
    /// A word of the source, such as `else`, where position alone would not tell a part's role.
    Marked(&'static str, Marked),
    Arm(&'a Arm),
    Range(Expression, Expression),
}

#[derive(Clone, Copy)]
pub enum Marked {
    Statement(Statement),
    Expression(Expression),
}

pub struct Description<'a> {
    pub label: String,
    pub span: Span,
    /// From left to right, which for an expression is the order of evaluation.
    pub children: Vec<Node<'a>>,
}

/// What a walk over the tree meets: each node before its children, and again after them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Visit {
    Enter,
    Leave,
}

pub struct Syntax<'a> {
    pub tree: &'a Tree,
    /// What the labels inside a `switch` are called.
    case_labels: FxHashMap<Target, String>,
}

impl<'a> Syntax<'a> {
    pub fn new(tree: &'a Tree) -> Syntax<'a> {
        Syntax { tree, case_labels: FxHashMap::default() }
    }

    /// A fragment of one statement or expression needs no node above it.
    pub fn root(&mut self) -> Node<'a> {
        match self.describe(Node::Program).children[..] {
            [only] if self.tree.is_fragment => only,
            _ => Node::Program,
        }
    }

    /// Visits every node under `root`, depth first, with no recursion.
    pub fn walk<E>(
        &mut self,
        root: Node<'a>,
        mut visit: impl FnMut(Visit, Node<'a>, &Description<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let mut path = Vec::new();
        let mut arrival = Some(root);
        loop {
            if let Some(node) = arrival.take() {
                let description = self.describe(node);
                visit(Visit::Enter, node, &description)?;
                path.push((node, description, 0));
            }
            let Some((node, description, visited)) = path.last_mut() else { return Ok(()) };
            arrival = description.children.get(*visited).copied();
            *visited += 1;
            if arrival.is_none() {
                visit(Visit::Leave, *node, description)?;
                path.pop();
            }
        }
    }

    fn describe(&mut self, node: Node<'a>) -> Description<'a> {
        let tree = self.tree;
        let (label, span, children) = match node {
            Node::Program => return self.program(),
            Node::Function(id, body) => {
                let function = &tree.functions[id];
                let word = if function.result == Type::Void && !spelling::is_like_c(tree) {
                    "procedure"
                } else {
                    "function"
                };
                (
                    format!("{word} {}", &tree.names[function.name]),
                    function.span,
                    self.contents(body),
                )
            }
            Node::Statement(statement) => {
                let (label, children) = self.describe_statement(statement);
                (label, tree[statement].span, children)
            }
            Node::Expression(expression) => {
                let (label, children) = self.describe_expression(expression);
                (label, tree[expression].span, children)
            }
            Node::Marked(word, Marked::Statement(part)) => {
                (word.into(), tree[part].span, vec![self.statement(part)])
            }
            Node::Marked(word, Marked::Expression(part)) => {
                (word.into(), tree[part].span, vec![self.expression(part)])
            }
            Node::Arm(arm) => {
                let labels = arm.labels.iter().map(|&(low, high)| match high {
                    Some(high) => Node::Range(low, high),
                    None => self.expression(low),
                });
                let span = arm
                    .labels
                    .iter()
                    .fold(tree[arm.body].span, |span, label| span.to(tree[label.0].span));
                ("when".into(), span, labels.chain([self.statement(arm.body)]).collect())
            }
            Node::Range(low, high) => (
                "..".into(),
                tree[low].span.to(tree[high].span),
                vec![self.expression(low), self.expression(high)],
            ),
        };
        Description { label, span, children }
    }

    fn program(&self) -> Description<'a> {
        let tree = self.tree;
        let (mut children, mut spans) = (Vec::new(), Vec::new());
        for (id, body) in tree.defined_functions() {
            spans.push(tree.functions[id].span.to(tree[body].span));
            if id == tree.entry && !spelling::main_is_function(tree) {
                children.extend(self.contents(body));
            } else {
                children.push(Node::Function(id, body));
            }
        }
        children.extend(tree.bare_value.map(|value| self.expression(value)));
        Description {
            label: "program".into(),
            span: spans.into_iter().reduce(Span::to).unwrap_or_default(),
            children,
        }
    }

    /// The statements of a block. One inside it is opened too, for it may be only a declaration.
    /// So is a sequence, which is what a `write` of several values becomes.
    fn contents(&self, statement: Statement) -> Vec<Node<'a>> {
        let (mut contents, mut pending) = (Vec::new(), vec![Node::Statement(statement)]);
        while let Some(next) = pending.pop() {
            match next {
                Node::Statement(statement) => match self.tree[statement].kind {
                    StatementKind::Block(ref parts) => {
                        pending.extend(parts.iter().rev().copied().map(Node::Statement))
                    }
                    StatementKind::Expression(expression) => {
                        pending.push(self.expression(expression))
                    }
                    _ => contents.push(next),
                },
                Node::Expression(expression)
                    if let ExpressionKind::Sequence(first, second) = self.tree[expression].kind =>
                {
                    pending.extend([second, first].map(|part| self.expression(part)));
                }
                _ => contents.push(next),
            }
        }
        contents
    }

    /// A statement that is only an expression is shown as that, and a block of one as that one.
    fn statement(&self, mut statement: Statement) -> Node<'a> {
        loop {
            match self.tree[statement].kind {
                StatementKind::Expression(expression)
                    if !matches!(self.tree[expression].kind, ExpressionKind::Sequence(..)) =>
                {
                    return self.expression(expression);
                }
                StatementKind::Block(ref only) if only.len() == 1 => statement = only[0],
                _ => return Node::Statement(statement),
            }
        }
    }

    /// As in a plain listing, a conversion that only widens is left out.
    pub fn expression(&self, mut expression: Expression) -> Node<'a> {
        while let ExpressionKind::Convert(operand) = self.tree[expression].kind
            && (self.tree[expression].ty == Type::Void
                || self.tree[operand].ty.fits(self.tree[expression].ty))
        {
            expression = operand;
        }
        Node::Expression(expression)
    }

    fn describe_statement(&mut self, statement: Statement) -> (String, Vec<Node<'a>>) {
        let tree = self.tree;
        if let StatementKind::Switch(switch) = &tree[statement].kind {
            let ty = tree[switch.selector].ty;
            let cases = switch
                .cases
                .iter()
                .map(|&(value, target)| (target, format!("case {}", ty.number(value))));
            self.case_labels
                .extend(cases.chain(switch.default.map(|target| (target, "default".into()))));
        }
        let (value, action) = (|part| self.expression(part), |part| self.statement(part));
        let marked_value = |word, part| Node::Marked(word, Marked::Expression(part));
        let marked_action = |word, part| Node::Marked(word, Marked::Statement(part));
        let (word, children) = match tree[statement].kind {
            StatementKind::Expression(_) | StatementKind::Block(_) => {
                ("block", self.contents(statement))
            }
            StatementKind::If { condition, then, otherwise } => (
                "if",
                [value(condition), action(then)].into_iter().chain(otherwise.map(action)).collect(),
            ),
            StatementKind::Case(ref case) => {
                let otherwise = case.otherwise.map(|part| marked_action("otherwise", part));
                (
                    "case",
                    [value(case.selector)]
                        .into_iter()
                        .chain(case.arms.iter().map(Node::Arm))
                        .chain(otherwise)
                        .collect(),
                )
            }
            StatementKind::Switch(ref switch) => {
                ("switch", vec![value(switch.selector), action(switch.body)])
            }
            StatementKind::While { condition, body } => {
                ("while", vec![value(condition), action(body)])
            }
            StatementKind::Repeat { body, condition, until } => {
                (if until { "repeat" } else { "do-while" }, vec![action(body), value(condition)])
            }
            StatementKind::For { condition, step, body } => {
                let step = step.map(|part| marked_value("step", part));
                (
                    "for",
                    condition.map(value).into_iter().chain(step).chain([action(body)]).collect(),
                )
            }
            StatementKind::Counted(ref counted) => {
                let last =
                    marked_value(if counted.is_downward { "downto" } else { "to" }, counted.last);
                let heading = [value(counted.variable), value(counted.first), last];
                let step = counted.step.map(|part| marked_value("step", part));
                ("for", heading.into_iter().chain(step).chain([action(counted.body)]).collect())
            }
            StatementKind::WhileExcept { condition, body, exception, replacement } => (
                "while-except",
                vec![value(condition), action(body), value(exception), action(replacement)],
            ),
            StatementKind::MiddleTest { before, condition, after } => {
                ("do-while-do", vec![action(before), value(condition), action(after)])
            }
            StatementKind::Guarded { ref arms, otherwise } => {
                let arms =
                    arms.iter().flat_map(|&(condition, body)| [value(condition), action(body)]);
                ("loop", arms.chain([marked_action("else", otherwise)]).collect())
            }
            StatementKind::Break => ("break", Vec::new()),
            StatementKind::Continue => ("continue", Vec::new()),
            StatementKind::Return(result) => ("return", result.map(value).into_iter().collect()),
            StatementKind::Goto(target) => return (self.target("goto", target), Vec::new()),
            StatementKind::Label(target) => return (self.target("label", target), Vec::new()),
            StatementKind::Fail(message) => {
                return (format!("error {:?}", &tree.names[message]), Vec::new());
            }
        };
        (word.into(), children)
    }

    fn target(&self, word: &str, target: Target) -> String {
        match (self.case_labels.get(&target), self.tree.targets[target]) {
            (Some(label), _) => label.clone(),
            (None, Some(name)) => format!("{word} {}", &self.tree.names[name]),
            (None, None) => format!("{word} ${}", target.index()),
        }
    }

    fn describe_expression(&self, expression: Expression) -> (String, Vec<Node<'a>>) {
        let tree = self.tree;
        let data = &tree[expression];
        let mut operands = data.kind.children();
        let label = match data.kind {
            ExpressionKind::Constant(value) => spelling::constant(tree, data.ty, value, data.span),
            ExpressionKind::Boolean(truth) => truth.to_string(),
            ExpressionKind::Variable(symbol) => spelling::symbol(tree, symbol).into_owned(),
            ExpressionKind::Function(function) => {
                tree.names[tree.functions[function].name].to_owned()
            }
            ExpressionKind::Dereference(_) => "deref".into(),
            ExpressionKind::AddressOf(_) => "addr".into(),
            ExpressionKind::Field { name, .. } => format!(".{}", &tree.names[name]),
            ExpressionKind::Element(ref element) => {
                format!("[{}]", ",".repeat(element.subscripts.len().saturating_sub(1)))
            }
            ExpressionKind::Unary(operator, _) => unary(operator).into(),
            ExpressionKind::Binary(operator, ..) => {
                operands
                    .iter_mut()
                    .for_each(|operand| *operand = tree.unconverted(*operand, data.ty));
                operator.symbol().into()
            }
            ExpressionKind::Convert(operand) => {
                match arithmetic::conversion(tree[operand].ty, data.ty) {
                    Some(operator) => unary(operator).into(),
                    None => format!("({})", data.ty.name()),
                }
            }
            ExpressionKind::Compare { relation, .. } => relation.symbol().into(),
            ExpressionKind::Not(_) => "not".into(),
            ExpressionKind::Logical(connective, ..) => connective.name().into(),
            ExpressionKind::Conditional { .. } => "?:".into(),
            ExpressionKind::Sequence(..) => ",".into(),
            ExpressionKind::Assign { value, .. } if tree.calls(value, &READ) => {
                operands.pop();
                READ.name.into()
            }
            ExpressionKind::Assign { value, .. } => {
                operands[1] = tree.unconverted(value, data.ty);
                spelling::assignment(tree).into()
            }
            ExpressionKind::Copy { .. } => spelling::assignment(tree).into(),
            ExpressionKind::Update { value, gives_old_value, .. } => {
                let (sign, operand) = self.compound(value).unwrap_or(("update", value));
                operands[1] = operand;
                format!("{}{sign}=", if gives_old_value { "post" } else { "" })
            }
            ExpressionKind::Current => "old".into(),
            ExpressionKind::Call(ref call) => match call.callee {
                Callee::Routine(routine) if *routine == WRITE => WRITE.name.into(),
                Callee::Routine(routine) => format!("{}()", routine.name),
                Callee::Function(function) => {
                    format!("{}()", &tree.names[tree.functions[function].name])
                }
                Callee::Pointer { .. } => "()".into(),
            },
        };
        (label, operands.into_iter().map(|operand| self.expression(operand)).collect())
    }

    /// The `+` and the `e` of `x += e`, given the value that it stores.
    fn compound(&self, value: Expression) -> Option<(&'static str, Expression)> {
        let bare = |expression: Expression| match self.tree[expression].kind {
            ExpressionKind::Convert(operand) => &self.tree[operand].kind,
            ref kind => kind,
        };
        match *bare(value) {
            ExpressionKind::Binary(operator, left, right)
                if matches!(bare(left), ExpressionKind::Current) =>
            {
                Some((operator.symbol(), right))
            }
            _ => None,
        }
    }
}

/// Without brackets a negation needs a name of its own, and a label is one word.
fn unary(operator: UnaryOperator) -> &'static str {
    match operator {
        UnaryOperator::Negate | UnaryOperator::CheckedNegate => "uminus",
        UnaryOperator::UnsignedToReal => UnaryOperator::SignedToReal.symbol(),
        _ => operator.symbol(),
    }
}
