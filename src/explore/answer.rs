//! The answers to the page's questions, as `page/types.d.ts` describes them.
//!
//! The library's JSON goes into an answer as text. Parsing it here would double the time.

use std::io::Write;

use serde_json::{Value as Json, json};
use tercet::{Error, Format, Message, Order, Program, Stage, Streams, TraceOptions};

use super::limits::Excerpt;
use super::question::{Inputs, Question, View};

pub fn answer(question: &Question) -> String {
    try_answer(question).unwrap_or_else(|error| failure(&error).to_string())
}

fn try_answer(question: &Question) -> Result<String, Error> {
    let compile = || tercet::compile(question.source.clone(), &question.options);
    match &question.view {
        View::Outline => outline(question),
        View::Lines(Stage::Tokens) => tokens(question),
        View::Lines(stage) => stage_lines(&compile()?, *stage),
        View::Picture(stage) => picture(&compile()?, *stage),
        View::Trace(order) => trace(&compile()?, *order),
        View::Run(inputs) => run(&compile()?, inputs),
    }
}

fn failure(error: &Error) -> Json {
    match error {
        Error::Mistakes(mistakes) => json!({ "mistakes": messages(mistakes) }),
        _ => json!({ "error": error.to_string() }),
    }
}

fn messages<'a>(messages: impl IntoIterator<Item = &'a Message>) -> Json {
    let describe = |message: &Message| {
        let rendered = message.to_string();
        let notes = rendered.lines().filter_map(|line| line.trim_start().strip_prefix("= "));
        json!({
            "text": message.text(),
            "notes": Json::from_iter(notes),
            "isError": message.is_error(),
            "from": (message.line(), message.column()),
            "to": message.end(),
        })
    };
    messages.into_iter().map(describe).collect()
}

/// Adds members that are JSON text already to an object that has others.
fn with_members(object: &Json, members: &[(&str, &str)]) -> String {
    let mut text = object.to_string();
    text.pop();
    for (name, value) in members {
        text.extend([",\"", name, "\":", value]);
    }
    text + "}"
}

fn outline(question: &Question) -> Result<String, Error> {
    let Question { source, as_fragment, options, .. } = question;
    let (text, _) = source.clone().into_text(options)?;
    let mut outline = json!({ "text": text });
    let tree = match tercet::compile(source.clone(), options) {
        Ok(program) => {
            outline["messages"] = messages(program.warnings());
            outline["inputs"] = program.inputs().into();
            stage_lines(&program, Stage::Ast).ok()
        }
        Err(Error::Mistakes(mistakes)) => {
            let compiles = |fragment| tercet::compile(fragment, options).is_ok();
            outline["messages"] = messages(&mistakes);
            outline["isFragment"] = as_fragment.clone().is_some_and(compiles).into();
            None
        }
        Err(error) => return Err(error),
    };
    // A three-address listing has neither.
    let [tokens, tree] = [tokens(question).ok(), tree].map(|stage| stage.unwrap_or("null".into()));
    Ok(with_members(&outline, &[("tokens", &tokens), ("tree", &tree)]))
}

fn tokens(Question { source, options, .. }: &Question) -> Result<String, Error> {
    lines(|writer| source.clone().write_tokens(options, Format::Json, writer))
}

fn stage_lines(program: &Program, stage: Stage) -> Result<String, Error> {
    lines(|writer| program.write(stage, Format::Json, writer))
}

/// A stage's JSON, which has one of its `lines` on each line, so that it can be cut short.
fn lines(write: impl FnOnce(&mut dyn Write) -> Result<(), Error>) -> Result<String, Error> {
    let (text, is_cut) = Excerpt::of(write)?;
    if !is_cut {
        return Ok(text);
    }
    let lines = text.lines().skip(1).take_while(|line| line.starts_with('{'));
    Ok(with_list("lines", lines.map(|line| line.trim_end_matches(',')), json!({ "isCut": true })))
}

fn with_list<'a>(name: &str, items: impl Iterator<Item = &'a str>, object: Json) -> String {
    with_members(&object, &[(name, &format!("[{}]", Vec::from_iter(items).join(",")))])
}

fn picture(program: &Program, stage: Stage) -> Result<String, Error> {
    match Excerpt::of(|writer| program.write(stage, Format::Svg, writer)) {
        Ok((svg, false)) => Ok(json!({ "svg": svg }).to_string()),
        // It is too large to draw, or else the lines fail in the same way.
        _ => stage_lines(program, stage),
    }
}

fn trace(program: &Program, order: Order) -> Result<String, Error> {
    let mut options = TraceOptions::default();
    (options.format, options.order) = (Format::Json, order);
    let (steps, is_cut) = Excerpt::of(|writer| program.trace(&options, writer))?;
    Ok(with_list("steps", steps.lines(), json!({ "isCut": is_cut })))
}

fn run(program: &Program, inputs: &Inputs) -> Result<String, Error> {
    let (mut input, mut output, mut errors) = (inputs.text.as_bytes(), Vec::new(), Vec::new());
    let mut streams = Streams::new(&mut input, &mut output);
    streams.errors = Some(&mut errors);
    let outcome = program.run_with(&inputs.options, streams)?;
    let variables = outcome.variables.iter().map(|(name, value)| json!([name, value.to_string()]));
    let run = json!({
        "output": String::from_utf8_lossy(&output),
        "errors": String::from_utf8_lossy(&errors),
        "status": outcome.status,
        "faults": messages(&outcome.error),
        "variables": Json::from_iter(variables),
        "executed": outcome.statistics.quads_executed,
    });
    Ok(run.to_string())
}
