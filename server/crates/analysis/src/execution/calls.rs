//! Calls: those that are followed into their bodies, and what the others may do.

use std::rc::Rc;

use boundwise_domains::Scalar;
use boundwise_ir::{Callee, Operand, Symbol, Type, VariableId};

use super::control::State;
use super::datum::Datum;
use super::memory::{Memory, Object};
use super::routine::Routine;
use super::statements::Step;
use super::{Executor, Halt};
use crate::tuning;

impl<'a> Executor<'a> {
    /// `None` for a function whose text cannot be relied on to say what it does.
    pub(super) fn routine(&mut self, number: usize) -> Option<Rc<Routine<'a>>> {
        let function = &self.scope.functions[number].0;
        let body = function.body.as_ref().ok().filter(|body| !body.broken)?;
        if self.routines[number].is_none() && !body.prototypes.iter().any(|prototype| prototype.returns_twice) {
            self.routines[number] = Some(Rc::new(Routine::new(self.scope, number, body, &mut self.objects)));
        }
        self.routines[number].clone()
    }

    /// Runs a function. The states that it returns in hold its result.
    pub(super) fn enter(
        &mut self,
        routine: &Routine<'a>,
        arguments: Vec<Datum>,
        mut memory: Memory,
    ) -> Result<Vec<State>, Halt> {
        self.stack.push(routine.number);
        for (&id, local) in routine.locals.iter().zip(routine.tables.locals.iter()) {
            self.objects.traits[id].depth = self.stack.len();
            memory.put(
                id,
                Some(Object { size: local.size.map(|size| Scalar::constant(size.into())), ..Object::default() }),
            );
        }
        let argument = |variable: &VariableId| {
            let position = routine.body.parameters.iter().position(|parameter| parameter == variable);
            position.map_or(Datum::Unknown, |position| arguments[position].clone())
        };
        let values = routine.blocks[crate::flow::Block(0)].live.iter().map(argument).collect();
        let returned = self.run(routine, State { values, memory })?;
        self.stack.pop();
        Ok(returned)
    }

    pub(super) fn expose(&mut self, memory: &mut Memory, datum: &Datum) {
        if let Datum::Pointer(pointer) = datum {
            for &(id, _) in pointer.targets.iter() {
                if !self.objects.traits[id].is_constant && memory.get(id).is_some_and(|object| !object.is_exposed) {
                    self.races.expose(&self.objects, id);
                }
                memory.expose(&mut self.objects, id);
            }
        }
    }

    /// Follows a call of a function with a body, if it can.
    fn follow(&mut self, name: &Symbol, call: &Call) -> Result<Option<Vec<State>>, Halt> {
        let number = self.scope.functions.iter().position(|function| function.0.prototype.name == *name);
        let Some(number) =
            number.filter(|number| !self.stack.contains(number) && self.stack.len() < tuning::CALLS_EXECUTED)
        else {
            return Ok(None);
        };
        let function = &self.scope.functions[number].0;
        let is_as_defined =
            function.body.as_ref().is_ok_and(|body| body.parameter_types().eq(call.types.iter().copied()))
                && call.result.is_none_or(|ty| function.prototype.result == Some(ty));
        match is_as_defined.then(|| self.routine(number)).flatten() {
            Some(routine) => self.enter(&routine, call.arguments.clone(), call.memory.clone()).map(Some),
            None => Ok(None),
        }
    }

    /// A call that is not followed. A function with a body may also write or expose any global.
    fn pass_over(&mut self, call: &Call, has_body: bool, writes: bool) -> State {
        let mut memory = call.memory.clone();
        call.arguments.iter().for_each(|argument| self.expose(&mut memory, argument));
        if has_body {
            self.is_complete = false;
            for id in self.objects.traits.ids() {
                if self.objects.traits[id].is_global {
                    memory.expose(&mut self.objects, id);
                }
            }
        }
        if writes {
            self.races.write_outside();
            memory.clear_exposed(&self.objects, |traits| traits.is_called_back);
        }
        State { values: vec![Datum::Unknown], memory }
    }
}

struct Call {
    arguments: Vec<Datum>,
    types: Vec<Type>,
    result: Option<Type>,
    memory: Memory,
}

impl Step<'_, '_> {
    /// Gives the states that the call returns in, each with its result.
    pub fn call(
        &mut self,
        result: Option<VariableId>,
        callee: Callee,
        operands: &[Operand],
    ) -> Result<Vec<State>, Halt> {
        let nodes: Vec<_> = operands.iter().map(|&operand| self.read(operand)).collect();
        let call = Call {
            arguments: nodes.into_iter().map(|node| self.trace.get(node).clone()).collect(),
            types: operands.iter().map(|&operand| self.routine.type_of(operand)).collect(),
            result: result.map(|result| self.routine.types[result]),
            memory: self.trace.memory.clone(),
        };
        let (names, writes): (Vec<Option<Symbol>>, bool) = match callee {
            Callee::Direct(id) => {
                let prototype = &self.routine.tables.prototypes[id];
                (vec![Some(prototype.name.clone())], !prototype.writes_nothing)
            }
            Callee::Indirect(pointer) => {
                let pointer = self.pointer(pointer);
                let known =
                    pointer.targets.iter().map(|target| self.executor.objects.traits[target.0].function.clone());
                (known.chain((pointer.may_be_outside || pointer.is_null()).then_some(None)).collect(), true)
            }
            Callee::Opaque => (vec![None], true),
        };
        let executor = &mut *self.executor;
        let (is_early, stalls) = (self.routine.tables.early.contains(&executor.origin.race), executor.races.stalls);
        executor.sites.push((self.routine.number, executor.origin.span));
        let mut returned = Vec::new();
        for name in names {
            match name.filter(|name| executor.scope.defined.contains(name)) {
                Some(name) => match executor.follow(&name, &call)? {
                    Some(states) => returned.extend(states),
                    None => returned.push(executor.pass_over(&call, true, true)),
                },
                None => returned.push(executor.pass_over(&call, false, writes)),
            }
        }
        executor.sites.pop();
        if is_early && executor.races.stalls > stalls {
            returned.push(State { values: vec![Datum::Unknown], memory: call.memory });
        }
        Ok(returned)
    }
}
