//! `karc check`: judges any solver's solution or proof.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::ValueEnum;
use karc_checker::{Checker, Formula, System, Trace};
use karc_frontend::format::dimacs::{Reader, Writer};
use karc_frontend::format::{self, Answer, Claim, Format, Input, ReadError};
use karc_frontend::model::Violation;
use karc_frontend::solve;
use karc_solver::Lit;

use crate::session::{Common, Output, Session, Verdict};

#[derive(clap::Args, Debug)]
#[command(group = clap::ArgGroup::new("evidence").required(true))]
pub(crate) struct Args {
    /// The problem: CNF for a proof, and for a solution any format but incremental CNF
    file: PathBuf,

    /// A solver's output, with its solution on v lines
    #[arg(long, value_name = "ANSWER", group = "evidence")]
    solution: Option<PathBuf>,

    /// A DRAT or LRAT proof, text or binary
    #[arg(long, group = "evidence")]
    proof: Option<PathBuf>,

    /// Read the proof as this kind, whatever its content suggests
    #[arg(long, value_enum, value_name = "KIND", conflicts_with = "solution")]
    proof_format: Option<ProofKind>,

    /// Write the steps that were needed as text LRAT
    #[arg(long, value_name = "OUT", conflicts_with = "solution")]
    lrat: Option<PathBuf>,

    /// Write the clauses that were needed
    #[arg(long, value_name = "OUT.cnf", conflicts_with = "solution")]
    core: Option<PathBuf>,

    #[command(flatten)]
    pub(crate) common: Common,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum ProofKind {
    Drat,
    Lrat,
}

pub(crate) fn run(args: &Args, session: &Session) -> Result<()> {
    // Whatever goes wrong from here on, nothing has been verified.
    session.report.keep(Verdict::NotVerified, None);
    let evidence = args.proof.as_ref().or(args.solution.as_ref()).context("nothing to check")?;
    let stdin = Path::new("-");
    ensure!(args.file != stdin || evidence != stdin, "only one file can come from standard input");
    let mut input = session.open(&args.file)?;
    match (args.proof.is_some(), input.format()?) {
        (true, Format::Cnf) => check_proof(args, session, input, evidence)?,
        (true, format) => bail!(
            "{}: a proof is about CNF, not {format}; `karc --proof P` writes that CNF to P.cnf",
            input.name()
        ),
        (false, format) => {
            let answer = Answer::read(&mut Input::open(evidence, session.stop.clone())?)?;
            if matches!(answer.claim, Some(Claim::Unsatisfiable | Claim::Unknown)) {
                bail!(
                    "{}: the answer claims no solution; a refutation needs --proof",
                    evidence.display()
                );
            }
            match format {
                Format::Cnf | Format::IncrementalCnf => check_model(input, &answer)?,
                _ => check_solution(session, input, &answer)?,
            }
        }
    }
    session.report.finish(Verdict::Verified, None)
}

/// A model may leave variables out, but then the others must satisfy every clause.
fn check_model(mut input: Input, answer: &Answer) -> Result<()> {
    let model = answer.assignment()?;
    crate::assignment::check_against_file(&mut input, |lit| model.is_true(lit))
}

fn check_solution(session: &Session, mut input: Input, answer: &Answer) -> Result<()> {
    let problem = format::read(&mut input)?;
    let given = problem.parse_solution(&mut answer.to_input())?;
    let values = solve::complete(&problem.model, &given, &session.stop)?;
    let values =
        values.with_context(|| format!("{}: no solution has the values given", input.name()))?;
    let cost = problem.model.check(&values).map_err(|violation| {
        let written = match violation {
            Violation::Constraint { index, .. } => {
                format!(
                    ": {}",
                    crate::wording::wording(&problem, problem.model.origin_ids()[index])
                )
            }
            _ => String::new(),
        };
        anyhow::anyhow!("{}: {violation}{written}", input.name())
    })?;
    let Some(cost) = cost else { return Ok(()) };
    if let Some(claimed) = answer.cost.filter(|&claimed| claimed != cost) {
        bail!("the answer claims the cost {claimed}, but its solution costs {cost}");
    }
    session.report.comment("the solution and its cost are checked; that it is the best one is not");
    session.report.cost(cost);
    Ok(())
}

fn check_proof(args: &Args, session: &Session, mut input: Input, path: &Path) -> Result<()> {
    let report = session.report;
    ensure!(args.lrat.is_none() || args.lrat != args.core, "--lrat and --core name the same file");
    let create = |out: &Option<PathBuf>| {
        out.as_deref().map(|out| session.create(Some(out), &[&args.file, path])).transpose()
    };
    let (lrat, core) = (create(&args.lrat)?, create(&args.core)?);
    let mut proof = Input::open_binary(path, session.stop.clone())?;
    let (mut reader, mut formula) = (Reader::new(&mut input), Formula::default());
    while let Some(clause) = reader.next_clause()? {
        formula.add_clause(clause.iter().map(|lit| lit.to_dimacs()));
    }
    let variables = reader.variables();
    report.comment(format_args!("read {variables} variables and {} clauses", formula.len()));

    let should_stop = || session.stop.is_requested();
    let mut checker = Checker::new(&formula).with_stop(&should_stop);
    if lrat.is_some() || core.is_some() {
        checker = checker.with_trace();
    }
    checker = match args.proof_format {
        Some(ProofKind::Drat) => checker.with_system(System::Drat),
        Some(ProofKind::Lrat) => checker.with_system(System::Lrat),
        None => checker,
    };
    let verified = match checker.check(&mut proof) {
        Err(_) if should_stop() => return Err(ReadError::Stopped.into()),
        checked => checked.with_context(|| proof.name().to_owned())?,
    };
    report.statistics([
        ("lemmas", verified.lemmas),
        ("checked_lemmas", verified.checked),
        ("rat_lemmas", verified.rat_lemmas),
        ("ignored_unit_deletions", verified.unit_deletions),
        ("unmatched_deletions", verified.unmatched_deletions),
    ]);
    if let Some((trace, mut out)) = verified.trace.as_ref().zip(lrat) {
        trace.write_lrat(&mut out)?;
        out.commit()?;
    }
    if let Some((trace, out)) = verified.trace.as_ref().zip(core) {
        write_core(trace, &formula, variables, out)?;
    }
    Ok(())
}

fn write_core(trace: &Trace, formula: &Formula, variables: usize, out: Output) -> Result<()> {
    let (core, mut writer) = (trace.core(), Writer::new(out));
    writer.header(variables as u64, core.len() as u64);
    for position in core {
        let literals =
            formula.clause(position).iter().filter_map(|&number| Lit::from_dimacs(number));
        writer.clause(&literals.collect::<Vec<_>>());
    }
    writer.finish()?.commit()
}
