//! The speed of each stage, on generated inputs. `cargo bench -- parse` runs one group.

use std::hint::black_box;

use criterion::{BatchSize, Criterion, Throughput, criterion_group, criterion_main};
use karc_frontend::encode::{EncodeOptions, SizeCounter, encode};
use karc_frontend::filter::{FilterOptions, filter};
use karc_frontend::format::dimacs::{Clauses, Reader};
use karc_frontend::format::{self, Input};
use karc_frontend::generate::{Family, generate};
use karc_frontend::model::Model;
use karc_solver::{Options, Solver};

/// The paper's ternary class, near its threshold.
const TERNARY: Family =
    Family::Random { variables: 30, values: 10, constraints: 75, arity: 3, nogoods: 600 };

fn text_of(family: &Family) -> String {
    let mut text = Vec::new();
    generate(family, 1, &mut text).unwrap();
    String::from_utf8(text).unwrap()
}

fn model_of(family: &Family) -> Model {
    format::read(&mut Input::from_text("bench", &text_of(family))).unwrap().model
}

fn clauses_in(mut input: Input) -> Clauses {
    let (mut reader, mut clauses) = (Reader::new(&mut input), Clauses::default());
    while let Some(clause) = reader.next_clause().unwrap() {
        clauses.push(clause);
    }
    clauses
}

fn solver_for(variables: usize, clauses: usize) -> Solver {
    let text = text_of(&Family::KSat { variables, clauses, k: 3 });
    let mut options = Options::default();
    options.set("simplify", "0").unwrap();
    let mut solver = Solver::with_options(options);
    solver.set_conflict_budget(Some(5_000));
    clauses_in(Input::from_text("bench", &text)).for_each(|clause| solver.add_clause(clause));
    solver
}

fn parse(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parse");
    let cnf = text_of(&Family::KSat { variables: 50_000, clauses: 200_000, k: 3 });
    group.throughput(Throughput::Bytes(cnf.len() as u64));
    group.bench_function("cnf", |bench| {
        bench.iter_batched(|| Input::from_text("bench", &cnf), clauses_in, BatchSize::LargeInput);
    });
    group.bench_function("cnf, by the dimacs crate", |bench| {
        bench.iter_with_large_drop(|| dimacs::parse_dimacs(black_box(&cnf)).unwrap());
    });
    let xml = text_of(&TERNARY);
    group.throughput(Throughput::Bytes(xml.len() as u64));
    group.bench_function("xcsp3", |bench| {
        bench.iter_with_large_drop(|| format::read(&mut Input::from_text("bench", &xml)).unwrap());
    });
}

/// Literals propagated a second in a search of fixed length: within the cache, and far beyond it.
fn propagate(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("propagate");
    group.sample_size(10);
    for variables in [500, 100_000] {
        let fresh = || solver_for(variables, 9 * variables / 2);
        let mut sample = fresh();
        sample.solve();
        group.throughput(Throughput::Elements(sample.statistics().propagations));
        group.bench_function(format!("{variables} variables"), |bench| {
            bench.iter_batched_ref(fresh, Solver::solve, BatchSize::PerIteration);
        });
    }
}

/// Literals a second that reach the sink.
fn encodings(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("encode");
    let model = model_of(&TERNARY);
    for name in ["direct", "k-ac:1", "k-ac:2", "mixed", "auto"] {
        let mut options = EncodeOptions::default();
        options.encoding = name.parse().unwrap();
        let literals = || {
            let mut counter = SizeCounter::default();
            encode(&model, &options, &mut counter).unwrap();
            counter.size().literals
        };
        group.throughput(Throughput::Elements(literals()));
        group.bench_function(name, |bench| bench.iter(literals));
    }
}

fn filters(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("filter");
    let model =
        model_of(&Family::Connected { variables: 100, values: 20, constraints: 400, nogoods: 240 });
    for name in ["ac", "nsac", "sac"] {
        let (consistency, options) = (name.parse().unwrap(), FilterOptions::default());
        group.bench_function(name, |bench| {
            bench.iter(|| filter(&model, consistency, &options, &mut |_| ()).unwrap());
        });
    }
}

criterion_group!(stages, parse, propagate, encodings, filters);
criterion_main!(stages);
