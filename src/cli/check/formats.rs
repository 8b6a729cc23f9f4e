//! The results of many checks: as lines, as JSON and as JUnit XML.

use std::fmt::Write as _;
use std::io::{self, Write};

use serde_json::{Value as Json, json};
use tercet::{Failure, Message, Place, Report, Verdict};

fn count(reports: &[Report], verdict: Verdict) -> usize {
    reports.iter().filter(|report| report.verdict == verdict).count()
}

/// A submission chooses its own name, so that is not trusted to be one line.
pub fn line(report: &Report) -> String {
    let mut line = format!("{:5}  {}: {}", report.verdict.name(), report.name, report.summary);
    match report.messages.iter().filter(|message| !message.is_error()).count() {
        0 => {}
        1 => line.push_str(" (1 warning)"),
        count => _ = write!(line, " ({count} warnings)"),
    }
    line.replace(char::is_control, "\u{fffd}")
}

pub fn total(reports: &[Report]) -> String {
    let [passed, failed, errors] =
        [Verdict::Pass, Verdict::Fail, Verdict::Error].map(|verdict| count(reports, verdict));
    let errors =
        if errors > 0 { format!(", {errors} could not be checked") } else { String::new() };
    format!("{passed} of {} passed, {failed} failed{errors}", reports.len())
}

pub fn write_json(program: &str, reports: &[Report], writer: &mut dyn Write) -> io::Result<()> {
    let document = json!({
        "program": program,
        "passed": count(reports, Verdict::Pass),
        "failed": count(reports, Verdict::Fail),
        "errors": count(reports, Verdict::Error),
        "results": reports.iter().map(report_json).collect::<Json>(),
    });
    writeln!(writer, "{document:#}")
}

fn report_json(report: &Report) -> Json {
    json!({
        "file": report.name,
        "verdict": report.verdict.name(),
        "summary": report.summary,
        "details": report.to_string(),
        "messages": report.messages.iter().map(message_json).collect::<Json>(),
        "places": report.places.iter().map(place_json).collect::<Json>(),
        "failure": report.failure.as_ref().map(failure_json),
    })
}

/// Values are strings, because many readers of JSON would round a 64-bit integer.
fn failure_json(failure: &Failure) -> Json {
    json!({
        "set": failure.set.iter().map(|(name, value)| (name, value.to_string())).collect::<Json>(),
        "input": failure.input,
        "expected": failure.expected,
        "actual": failure.actual,
        "replay": failure.replay,
    })
}

fn place_json(place: &Place) -> Json {
    json!({ "file": place.file, "line": place.line, "code": place.code, "event": place.event })
}

fn message_json(message: &Message) -> Json {
    let severity = if message.is_error() { "error" } else { "warning" };
    json!({
        "severity": severity,
        "line": message.line(),
        "column": message.column(),
        "text": message.text(),
    })
}

pub fn write_junit(program: &str, reports: &[Report], writer: &mut dyn Write) -> io::Result<()> {
    let (failures, errors) = (count(reports, Verdict::Fail), count(reports, Verdict::Error));
    let totals = format!(r#"tests="{}" failures="{failures}" errors="{errors}""#, reports.len());
    let program = escape(program);
    writeln!(writer, r#"<?xml version="1.0" encoding="UTF-8"?>"#)?;
    writeln!(writer, r#"<testsuites name="tercet check" {totals}>"#)?;
    writeln!(writer, r#"  <testsuite name="{program}" {totals}>"#)?;
    for report in reports {
        writeln!(
            writer,
            r#"    <testcase name="{}" classname="{program}">"#,
            escape(&report.name)
        )?;
        writeln!(writer, "      {}\n    </testcase>", junit_result(report))?;
    }
    writeln!(writer, "  </testsuite>\n</testsuites>")
}

fn junit_result(report: &Report) -> String {
    let mut details = report.to_string();
    details.extend(report.messages.iter().map(|message| format!("\n{message}")));
    let (summary, details) = (escape(&report.summary), escape(&details));
    match report.verdict {
        Verdict::Pass => format!("<system-out>{details}</system-out>"),
        Verdict::Fail => format!(r#"<failure message="{summary}">{details}</failure>"#),
        _ => format!(r#"<error message="{summary}">{details}</error>"#),
    }
}

/// XML has no way at all to write most control characters, so those are replaced.
fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in text.chars() {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\n' | '\t' => escaped.push(letter),
            '\0'..' ' | '\u{fffe}' | '\u{ffff}' => escaped.push(char::REPLACEMENT_CHARACTER),
            _ => escaped.push(letter),
        }
    }
    escaped
}
