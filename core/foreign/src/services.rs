//! The functions of `tenon_host`. Each trusts the plugin to pass what the header asks for, and turns
//! any other misuse into an error of the call.

use crate::call::{Call, Surroundings, bug};
use crate::header::{ElementMethods, Services, SolverMethods, Text, read_prefix};
use crate::keys::{Given, Key};
use crate::offer::{Methods, Offer};
use std::ffi::CStr;
use std::ptr::NonNull;
use tenon_sdk::boundary::catch;
use tenon_sdk::formula::suggestion;
use tenon_sdk::prelude::*;

pub static SERVICES: Services = Services {
    size: size_of::<Services>(),
    solver,
    element,
    key,
    range,
    quantity,
    numbers,
    text,
    formula,
    boundary,
    state,
    status,
    report,
};

/// Null reads as nothing.
unsafe fn read<const N: usize>(texts: [Text; N]) -> [String; N] {
    texts.map(|text| {
        // SAFETY: the header asks for terminated texts.
        if text.is_null() { String::new() } else { unsafe { CStr::from_ptr(text) }.to_string_lossy().into() }
    })
}

unsafe fn lent<'a, T>(items: *mut T, count: usize) -> Result<&'a mut [T]> {
    let start = NonNull::new(items).or((count == 0).then(NonNull::dangling));
    // SAFETY: the header asks for `count` items.
    start
        .map(|start| unsafe { NonNull::slice_from_raw_parts(start, count).as_mut() })
        .ok_or_else(|| bug("an array is NULL"))
}

impl<'a> Call<'a> {
    /// Nothing may unwind into the plugin.
    fn serve<T>(&mut self, service: impl FnOnce(&mut Self) -> Result<T>) -> Option<T> {
        catch(|| service(self)).map_err(|error| self.error = self.error.take().or(Some(error))).ok()
    }

    fn offer(
        &mut self,
        [name, version, about]: [String; 3],
        methods: Methods,
        abilities: &[Ability],
    ) -> Result<()> {
        if !name.starts_with(char::is_alphabetic) || !name.chars().all(|c| c.is_alphanumeric() || c == '_') {
            return Err(bug(format!("a case could not name a component `{name}`")));
        }
        let declaration = Declaration::default().able(abilities);
        let offers = self.offers.as_mut().ok_or_else(|| bug("only the entry point can offer a component"))?;
        offers.push(Offer { name, version, about, methods, keys: Vec::new(), declaration });
        Ok(())
    }

    fn last_offer(&mut self) -> Result<&mut Offer> {
        let last = self.offers.as_mut().and_then(|offers| offers.last_mut());
        last.ok_or_else(|| bug("keys and quantities must follow their component, in the entry point"))
    }

    fn instance(&self) -> Result<&'a Surroundings> {
        self.surroundings.ok_or_else(|| bug("the entry point has no case to read from"))
    }

    fn given<T>(&self, name: &str, pick: impl FnOnce(&'a Given) -> Option<T>) -> Result<T> {
        let picked = self.instance()?.keys.get(name).and_then(pick);
        picked.ok_or_else(|| bug(format!("the plugin reads `{name}`, but declares no such key of that type")))
    }
}

unsafe extern "C" fn solver(
    call: &mut Call,
    name: Text,
    version: Text,
    about: Text,
    table: *const SolverMethods,
) {
    // SAFETY: as the header asks.
    let (texts, methods) = unsafe { (read([name, version, about]), read_prefix(table)) };
    let abilities = [
        methods.solve.map(|_| Ability::Steady),
        methods.advance.map(|_| Ability::Transient),
        methods.state.map(|_| Ability::Restore),
    ];
    call.serve(|call| {
        call.offer(texts, Methods::Solver(methods), &Vec::from_iter(abilities.into_iter().flatten()))
    });
}

unsafe extern "C" fn element(
    call: &mut Call,
    name: Text,
    version: Text,
    about: Text,
    table: *const ElementMethods,
) {
    // SAFETY: as the header asks.
    let (texts, methods) = unsafe { (read([name, version, about]), read_prefix(table)) };
    call.serve(|call| call.offer(texts, Methods::Element(methods), &[]));
}

unsafe extern "C" fn key(call: &mut Call, name: Text, code: i32, unit: Text, about: Text, fallback: Text) {
    // SAFETY: as the header asks.
    let [name, unit, about, default] = unsafe { read([name, unit, about, fallback]) };
    let default = (!fallback.is_null()).then_some(default);
    call.serve(|call| {
        call.last_offer()?.keys.push(Key::new(name, code, &unit, &about, default)?);
        Ok(())
    });
}

extern "C" fn range(call: &mut Call, above: f64, below: f64) {
    call.serve(|call| {
        call.last_offer()?
            .keys
            .last_mut()
            .ok_or_else(|| bug("a range must follow its key"))?
            .limit(above, below);
        Ok(())
    });
}

unsafe extern "C" fn quantity(
    call: &mut Call,
    role: i32,
    name: Text,
    unit: Text,
    about: Text,
    components: i32,
    flags: i32,
) {
    // SAFETY: as the header asks.
    let [name, unit, about] = unsafe { read([name, unit, about]) };
    call.serve(|call| {
        let mut quantity = match components {
            1 => Quantity::scalar(&name, &unit, &about),
            3 => Quantity::vector(&name, &unit, &about),
            _ => return Err(bug(format!("`{name}` has {components} components, and not 1 or 3"))),
        };
        quantity.location = if flags & 1 != 0 { Location::Cells } else { Location::Nodes };
        (quantity.conserved, quantity.deflects) = (flags & 2 != 0, flags & 4 != 0);
        let Declaration { gives, takes, values, .. } = &mut call.last_offer()?.declaration;
        [gives, takes, values]
            .into_iter()
            .nth(role as usize)
            .into_iter()
            .for_each(|list| list.push(quantity.clone()));
        Ok(())
    });
}

unsafe extern "C" fn numbers(call: &mut Call, key: Text, values: &mut *const f64) -> usize {
    // SAFETY: as the header asks.
    let [key] = unsafe { read([key]) };
    let list = call.serve(|call| {
        call.given(&key, |given| if let Given::Numbers(list) = given { Some(&list[..]) } else { None })
    });
    *values = list.unwrap_or_default().as_ptr();
    list.map_or(0, <[f64]>::len)
}

unsafe extern "C" fn text(call: &mut Call, key: Text) -> Text {
    // SAFETY: as the header asks.
    let [key] = unsafe { read([key]) };
    let text = call.serve(|call| {
        call.given(&key, |given| if let Given::Text(text) = given { Some(&**text) } else { None })
    });
    text.unwrap_or(c"").as_ptr()
}

unsafe extern "C" fn formula(
    call: &mut Call,
    key: Text,
    count: usize,
    points: *const Point,
    time: f64,
    values: *mut f64,
) {
    call.serve(|call| {
        // SAFETY: as the header asks. The points are only read.
        let ([key], points, values) =
            unsafe { (read([key]), lent(points.cast_mut(), count)?, lent(values, count)?) };
        values.fill(0.0);
        let formula =
            call.given(&key, |given| if let Given::Formula(formula) = given { Some(formula) } else { None })?;
        values.copy_from_slice(&formula.at(points, time)?);
        Ok(())
    });
}

unsafe extern "C" fn boundary(call: &mut Call, name: Text, nodes: &mut *const i32) -> usize {
    // SAFETY: as the header asks.
    let [name] = unsafe { read([name]) };
    let list = call.serve(|call| {
        let boundaries = &call.instance()?.boundaries;
        boundaries.get(&name).map(Vec::as_slice).ok_or_else(|| {
            let known: Vec<&str> = boundaries.keys().map(String::as_str).collect();
            Error::input(format!("the mesh has no boundary `{name}`")).help(suggestion(&name, &known))
        })
    });
    *nodes = list.unwrap_or_default().as_ptr();
    list.map_or(0, <[i32]>::len)
}

unsafe extern "C" fn state(call: &mut Call, name: Text, count: usize, values: *mut f64) {
    call.serve(|call| {
        // SAFETY: as the header asks.
        let ([name], values) = unsafe { (read([name]), lent(values, count)?) };
        call.state.as_mut().ok_or_else(|| bug("only the method `state` can list state"))?.slice(
            &name,
            On::Whole,
            values,
        )
    });
}

extern "C" fn status(call: &mut Call) -> i32 {
    let transient = call.surroundings.is_some_and(|surroundings| surroundings.transient);
    let restoring = call.state.as_ref().is_some_and(|state| state.restoring());
    i32::from(call.error.is_some()) | i32::from(transient) << 1 | i32::from(restoring) << 2
}

unsafe extern "C" fn report(call: &mut Call, severity: i32, key: Text, message: Text, help: Text) {
    // SAFETY: as the header asks.
    let [key, message, help] = unsafe { read([key, message, help]) };
    let mut error = if severity == 1 { Error::failure(message) } else { Error::input(message) };
    error.key.extend(Some(key).filter(|key| !key.is_empty()));
    error.help = (!help.is_empty()).then(|| help.into());
    call.serve(|call| match severity {
        0 | 1 => Err(error),
        _ => {
            call.surroundings.iter().for_each(|surroundings| surroundings.host.warn(error.clone()));
            Ok(())
        }
    });
}
