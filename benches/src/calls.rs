//! Times calls between a host and a script, beside mlua with Lua 5.4.
//!
//! Each figure is the least of several rounds, in which the contestants take turns.

use std::error::Error;
use std::hint::black_box;
use std::time::{Duration, Instant};

use exprc::{Engine, Inputs, Language, Session, Source, Value};
use mlua::Lua;

type Result<T> = std::result::Result<T, Box<dyn Error>>;
/// Makes [`CALLS`] calls.
type Round = Box<dyn FnMut() -> Result<()>>;

const CALLS: usize = 100_000;
const ROUNDS: usize = 15;

/// One program, as a language spells it.
struct Spelling {
    language: Language,
    /// Defines `f` as `a * b + 1`.
    function: &'static str,
    /// Defines `many`, which calls `host` as often as its argument says.
    many: &'static str,
    /// The same expression, as a script with inputs.
    script: &'static str,
}

const SPELLINGS: [Spelling; 3] = [
    Spelling {
        language: Language::Expr,
        function: "function f(a, b) { return a * b + 1; }",
        many: "function many(n) { s = 0; for (i = 0; i < n; i++) { s += host(i, 2); } return s; }",
        script: "a * b + 1;",
    },
    Spelling {
        language: Language::Complexpr,
        function: "fn f(a, b) { return a * b + 1; }",
        many: "fn many(n) { let s = 0; let i = 0; while i < n { s += host(i, 2); i += 1; } \
               return s; }",
        script: "a * b + 1",
    },
    Spelling {
        language: Language::Expreva,
        function: "f = (a, b) => a * b + 1",
        many: "sum_to = (i, n, s) => i < n ? sum_to(i + 1, n, s + host(i, 2)) : s; \
               many = n => sum_to(0, n, 0)",
        script: "a * b + 1",
    },
];

/// A way of calling, and the most that it may take over mlua's.
struct Way {
    name: &'static str,
    limit: f64,
    ours: fn(&Spelling) -> Result<Round>,
    theirs: fn() -> Result<Round>,
}

const WAYS: [Way; 5] = [
    Way {
        name: "a call through a handle",
        limit: 1.0,
        ours: through_handle,
        theirs: into_lua,
    },
    Way {
        name: "a host function, from a script",
        limit: 1.0,
        ours: into_host,
        theirs: out_of_lua,
    },
    Way {
        name: "Session::call",
        limit: 20.0,
        ours: |spelling| by_name(&Engine::new(), spelling),
        theirs: into_lua,
    },
    Way {
        name: "Session::call, with a timeout",
        limit: 20.0,
        ours: |spelling| by_name(&Engine::new().timeout(Duration::from_secs(10)), spelling),
        theirs: into_lua,
    },
    Way {
        name: "Script::run, with two inputs",
        limit: 20.0,
        ours: whole_script,
        theirs: into_lua,
    },
];

/// A round of `call`, each of whose results is checked.
fn repeat(mut call: impl FnMut(f64, f64) -> Result<Option<f64>> + 'static) -> Round {
    Box::new(move || {
        for a in (0..CALLS).map(|index| black_box(index as f64)) {
            if call(a, 0.5)? != Some(a * 0.5 + 1.0) {
                return Err("a call gave a wrong result".into());
            }
        }
        Ok(())
    })
}

/// A round of one call of `many`, whose result is checked.
fn once(mut many: impl FnMut(f64) -> Result<Option<f64>> + 'static) -> Round {
    let count = CALLS as f64;
    Box::new(move || match many(count)? == Some(count * count) {
        true => Ok(()),
        false => Err("a loop gave a wrong result".into()),
    })
}

fn session(engine: &Engine, spelling: &Spelling, text: &str) -> Result<Session> {
    let mut session = engine.session(spelling.language);
    session.eval(text)?;
    Ok(session)
}

fn through_handle(spelling: &Spelling) -> Result<Round> {
    let mut session = session(&Engine::new(), spelling, spelling.function)?;
    let function = session.function("f")?;
    Ok(repeat(move |a, b| {
        let _keep = &session;
        Ok(function.call(&[a.into(), b.into()])?.as_f64())
    }))
}

fn by_name(engine: &Engine, spelling: &Spelling) -> Result<Round> {
    let mut session = session(engine, spelling, spelling.function)?;
    Ok(repeat(move |a, b| {
        Ok(session.call("f", &[a.into(), b.into()])?.as_f64())
    }))
}

fn into_host(spelling: &Spelling) -> Result<Round> {
    let engine = Engine::new().function("host", |a: f64, b: f64| a * b + 1.0);
    let mut session = session(&engine, spelling, spelling.many)?;
    Ok(once(move |count| {
        Ok(session.call("many", &[Value::Float(count)])?.as_f64())
    }))
}

fn whole_script(spelling: &Spelling) -> Result<Round> {
    let inputs = |a: f64, b: f64| Inputs::new().with("a", a)?.with("b", b);
    let source = Source::entry(spelling.language, spelling.script).with_inputs(inputs(0.5, 0.5)?);
    let script = Engine::new().compile(&source)?;
    Ok(repeat(move |a, b| {
        Ok(script.run().inputs(inputs(a, b)?).value()?.as_f64())
    }))
}

fn into_lua() -> Result<Round> {
    let lua = Lua::new();
    let function: mlua::Function = lua.load("function(a, b) return a * b + 1 end").eval()?;
    Ok(repeat(move |a, b| {
        let _keep = &lua;
        Ok(Some(function.call((a, b))?))
    }))
}

fn out_of_lua() -> Result<Round> {
    let lua = Lua::new();
    let host = lua.create_function(|_, (a, b): (f64, f64)| Ok(a * b + 1.0))?;
    lua.globals().set("host", host)?;
    let text = "function(n) local s = 0 for i = 0, n - 1 do s = s + host(i, 2) end return s end";
    let many: mlua::Function = lua.load(text).eval()?;
    Ok(once(move |count| {
        let _keep = &lua;
        Ok(Some(many.call(count)?))
    }))
}

/// The nanoseconds that a call takes in each of `rounds`.
fn time(rounds: &mut [Round]) -> Result<Vec<f64>> {
    let mut least = vec![f64::INFINITY; rounds.len()];
    for _ in 0..ROUNDS {
        for (round, least) in rounds.iter_mut().zip(&mut least) {
            let start = Instant::now();
            round()?;
            *least = least.min(start.elapsed().as_secs_f64() * 1e9 / CALLS as f64);
        }
    }
    Ok(least)
}

fn main() -> Result<()> {
    let languages = SPELLINGS.map(|spelling| spelling.language.to_string());
    println!(
        "| Nanoseconds | mlua | {} | Over mlua | Target |",
        languages.join(" | ")
    );
    for way in WAYS {
        let mut rounds = vec![(way.theirs)()?];
        for spelling in &SPELLINGS {
            rounds.push((way.ours)(spelling)?);
        }
        let times = time(&mut rounds)?;
        let logarithms = times[1..].iter().map(|time| (time / times[0]).ln());
        let ratio = (logarithms.sum::<f64>() / SPELLINGS.len() as f64).exp();
        let verdict = if ratio <= way.limit { "met" } else { "MISSED" };
        let cells = Vec::from_iter(times.iter().map(|time| format!("{time:.0}")));
        let (name, cells, limit) = (way.name, cells.join(" | "), way.limit);
        println!("| {name} | {cells} | {ratio:.2} | {limit}: {verdict} |");
    }
    Ok(())
}
