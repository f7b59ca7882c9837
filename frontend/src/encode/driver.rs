//! The steps of an encoding, in order.

use karc_solver::{Lit, Stop, Var};
use rustc_hash::FxHashMap;

use super::emit::{Cnf, Emitter, Meter, Policy, TRUE, Views};
use super::error::{EncodeError, Failure, describe};
use super::flat::{Flat, Linear, Source};
use super::flatten::{Flattener, Stage};
use super::kac::Plan;
use super::presolve::{filtered_domains, presolve, propagate};
use super::{ClauseSink, DirectSink, EncodeOptions, Encoded, Encoding, Report, Size, Value};
use crate::model::{Model, VarId};

/// The order view takes a binary clause a value, and a constraint on it at least as much again.
const LITERALS_PER_ORDER_VALUE: u64 = 4;

/// Writes clauses whose satisfying assignments stand for the solutions of the model.
pub fn encode(
    model: &Model,
    options: &EncodeOptions,
    sink: &mut dyn ClauseSink,
) -> Result<Encoded, EncodeError> {
    let named = |(source, failure): (Source, Failure)| {
        failure.named(describe(model, source), options.encoding, options.max_literals)
    };
    let mut report = Report::new(model.constraints().len());
    let plan = plan_family(model, options, &mut report)?;
    let all: Vec<usize> = (0..model.constraints().len()).collect();
    let presolves = options.presolve && !options.selectors && plan.is_none();
    let mut flat = flatten(model, plan.as_ref().map_or(&all, Plan::left_out), presolves, options)
        .map_err(named)?;
    let policy = Policy::new(&flat, options.encoding);
    let mut views = Views::new(std::mem::take(&mut flat.domains), options.encoding);
    let mut meter = Meter::new(options.max_literals, options.stop.clone());
    let emitter = Emitter::new(Cnf::new(sink, &mut meter), &mut views, &policy);
    let mut writer = Writer::new(emitter, &mut report);
    let selectors =
        writer.emitter.cnf.fresh_many(if options.selectors { model.origins().len() } else { 0 });
    if flat.refuted {
        writer.emitter.cnf.add([]);
    } else {
        if options.encoding == Encoding::Order {
            writer.reserve_order_views(&flat).map_err(named)?;
        }
        if let Some(plan) = &plan {
            plan.emit(&mut writer)?;
        }
        writer.primitives(model, &flat, &selectors).map_err(named)?;
    }
    writer.finish(&flat).map_err(named)?;
    // What is added on demand is short, and must be whole even if the stop is later taken back.
    meter.stop = Stop::new();
    let value = |sum: &Linear| {
        let mut value = Value { offset: sum.constant, terms: Vec::new() };
        sum.terms.iter().for_each(|&(weight, var)| value.add(weight, &views.value(var)));
        value
    };
    let value_map = flat.values.iter().map(value).collect();
    let Flat { values, cost, .. } = flat;
    let (encoding, cost_circuit, truth) = (options.encoding, None, None);
    Ok(Encoded {
        views,
        policy,
        meter,
        encoding,
        values,
        cost,
        cost_circuit,
        truth,
        value_map,
        selectors,
        report,
    })
}

/// The plan of a k-AC encoding, if one is to be written.
fn plan_family(
    model: &Model,
    options: &EncodeOptions,
    report: &mut Report,
) -> Result<Option<Plan>, EncodeError> {
    let Encoding::Kac(family) = options.encoding else { return Ok(None) };
    if options.selectors {
        report
            .note(format!("{family} shares clauses between constraints, so auto is used instead"));
        return Ok(None);
    }
    let plan = Plan::new(model, family, &options.tuning, options.max_literals, &options.stop)?;
    if let Some(&first) = plan.left_out().first() {
        report.note(match plan.left_out().len() - 1 {
            0 => format!("{} is too large for a table, and is left to auto", model.origin(first)),
            more => format!(
                "{} and {more} more are too large for tables, and are left to auto",
                model.origin(first)
            ),
        });
    }
    Ok(Some(plan))
}

/// The flat form of these constraints and of the objective.
fn flatten(
    model: &Model,
    constraints: &[usize],
    presolves: bool,
    options: &EncodeOptions,
) -> Result<Flat, (Source, Failure)> {
    let domains =
        if presolves { filtered_domains(model, &options.stop) } else { model.domains().into() };
    let flattener = Flattener::new(&domains, options);
    let mut flattener = flattener.map_err(|var| (Source::Variable(var), Failure::Overflow))?;
    let stage_of = |&index: &usize| {
        if presolves { Stage::of(&model.constraints()[index]) } else { Stage::Linear }
    };
    let stages: Vec<Stage> = constraints.iter().map(stage_of).collect();
    let whole = |failure| (Source::Shared, failure);
    for stage in Stage::ALL {
        let before = flattener.flat.primitives.len();
        for (&index, _) in constraints.iter().zip(&stages).filter(|(_, of)| **of == stage) {
            let outcome = flattener.constraint(index, &model.constraints()[index]);
            outcome.map_err(|failure| (Source::Constraint(index as u32), failure))?;
        }
        if stage == Stage::Global {
            flattener.objective(model).map_err(|failure| (Source::Objective, failure))?;
        }
        if presolves && flattener.flat.primitives.len() > before {
            propagate(&mut flattener.flat, &options.stop).map_err(whole)?;
        }
        if flattener.flat.refuted {
            return Ok(flattener.flat);
        }
    }
    if presolves {
        presolve(&mut flattener.flat, options.all_solutions, &options.stop).map_err(whole)?;
    }
    Ok(flattener.flat)
}

/// Books what an emitter writes to the part of the model that it is for.
struct Writer<'a> {
    emitter: Emitter<'a>,
    report: &'a mut Report,
    account: (Source, &'static str),
    /// The size of the formula, and the variables of the views, when the account was opened.
    booked: (Size, u64),
    direct: FxHashMap<VarId, Vec<Lit>>,
}

impl<'a> Writer<'a> {
    fn new(emitter: Emitter<'a>, report: &'a mut Report) -> Writer<'a> {
        let account = (Source::Shared, "selectors");
        Writer {
            emitter,
            report,
            account,
            booked: Default::default(),
            direct: FxHashMap::default(),
        }
    }

    /// Closes the current account and opens this one. Returns the closed one.
    fn open(&mut self, source: Source, method: &'static str) -> (Source, &'static str) {
        let now = (self.emitter.cnf.size(), self.emitter.views.variables);
        let views = Size { variables: now.1 - self.booked.1, ..Size::default() };
        self.report.book(Source::Views, "views", views);
        self.report.book(self.account.0, self.account.1, now.0 - self.booked.0 - views);
        self.booked = now;
        std::mem::replace(&mut self.account, (source, method))
    }

    /// Refuses at once if the order views of the variables in use cannot fit.
    fn reserve_order_views(&mut self, flat: &Flat) -> Result<(), (Source, Failure)> {
        let Emitter { cnf, views, .. } = &mut self.emitter;
        let mut users = vec![None; views.domains.len()];
        for (source, primitive) in flat.primitives.iter().rev() {
            primitive.for_each_var(|var| users[var.index()] = Some(*source));
        }
        flat.cost.vars().for_each(|var| users[var.index()] = Some(Source::Objective));
        for (index, sum) in flat.values.iter().enumerate().rev() {
            let owner = VarId::new(index);
            sum.vars().for_each(|var| users[var.index()] = Some(Source::Variable(owner)));
        }
        let mut values = 0u64;
        for (var, user) in views.domains.vars().zip(users) {
            let Some(user) = user else { continue };
            values = values.saturating_add(views.domains[var].size());
            cnf.reserve(values.saturating_mul(LITERALS_PER_ORDER_VALUE));
            cnf.check().map_err(|failure| (user, failure))?;
        }
        Ok(())
    }

    fn primitives(
        &mut self,
        model: &Model,
        flat: &Flat,
        selectors: &[Lit],
    ) -> Result<(), (Source, Failure)> {
        // Literals can be shared only while they are new, so equivalences go first.
        let mut primitives = Vec::from_iter(&flat.primitives);
        primitives.retain(|(_, primitive)| {
            !selectors.is_empty() || !self.emitter.share_literal(primitive)
        });
        for (source, primitive) in primitives {
            self.open(*source, "clauses");
            let selector = match *source {
                Source::Constraint(index) => {
                    selectors.get(model.origin_ids()[index as usize].index())
                }
                _ => None,
            };
            self.emitter.select(selector.copied().unwrap_or(TRUE));
            self.account.1 =
                self.emitter.primitive(primitive).map_err(|failure| (*source, failure))?;
        }
        self.emitter.select(TRUE);
        Ok(())
    }

    /// Completes the views of the model's variables and of the cost.
    fn finish(mut self, flat: &Flat) -> Result<(), (Source, Failure)> {
        self.open(Source::Views, "views");
        if !flat.refuted {
            self.emitter.cost_terms(&flat.cost);
            let Emitter { cnf, views, .. } = &mut self.emitter;
            flat.values.iter().flat_map(Linear::vars).for_each(|var| views.require(cnf, var));
            views.link(cnf);
        }
        self.open(Source::Views, "views");
        self.emitter.cnf.check().map_err(|failure| (Source::Views, failure))
    }
}

impl ClauseSink for Writer<'_> {
    fn new_var(&mut self) -> Var {
        self.emitter.cnf.fresh().var()
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.emitter.cnf.add_as_given(clause);
    }
}

impl DirectSink for Writer<'_> {
    fn direct(&mut self, var: VarId) -> Vec<Lit> {
        if !self.direct.contains_key(&var) {
            let (source, method) = self.open(Source::Variable(var), "views");
            self.direct.insert(var, self.emitter.views.textbook_direct(&mut self.emitter.cnf, var));
            self.open(source, method);
        }
        self.direct[&var].clone()
    }

    fn begin(&mut self, constraint: Option<usize>, method: &'static str) {
        self.open(
            constraint.map_or(Source::Shared, |index| Source::Constraint(index as u32)),
            method,
        );
    }
}
