//! A client library that is not ours drives the dialogue.

use easy_smt::{Context, ContextBuilder, Response, SExprData};

fn start(flags: &[&str]) -> Context {
    let arguments = ["solve", "--interactive", "--timeout", "100"].iter().chain(flags);
    ContextBuilder::new().solver(env!("CARGO_BIN_EXE_sid")).solver_args(arguments).build().unwrap()
}

/// What each entry of the model starts with.
fn model_entries(sid: &mut Context) -> Vec<String> {
    let model = sid.get_model().unwrap();
    let SExprData::List(entries) = sid.get(model) else { panic!("no list") };
    let head = |&entry| match sid.get(entry) {
        SExprData::List(parts) => sid.display(parts[0]).to_string(),
        _ => panic!("no list"),
    };
    entries.iter().map(head).collect()
}

#[test]
fn easy_smt_reads_values_and_models() -> std::io::Result<()> {
    let mut sid = start(&[]);
    sid.set_logic("QF_LIA")?;
    let debt = sid.declare_const("debt", sid.int_sort())?;
    let square = sid.times(debt, debt);
    let owed = sid.define_const("owed", sid.int_sort(), sid.negate(debt))?;
    sid.assert(sid.and(sid.gt(debt, sid.numeral(-13)), sid.lt(debt, sid.numeral(-11))))?;
    sid.push()?;
    sid.assert(sid.named("small", sid.lt(owed, sid.numeral(12))))?;
    assert_eq!(sid.check()?, Response::Unsat);
    sid.pop()?;
    assert_eq!(sid.check()?, Response::Sat);
    let values = sid.get_value(vec![debt, owed, square, sid.lt(debt, owed)])?;
    let values = Vec::from_iter(values.iter().map(|&(_, value)| sid.display(value).to_string()));
    assert_eq!(values, ["(- 12)", "12", "144", "true"]);
    assert_eq!(model_entries(&mut sid), ["define-fun"]);
    Ok(())
}

#[test]
fn a_flag_keeps_the_heap_out_of_the_model() -> std::io::Result<()> {
    for (flags, entries) in
        [(&[][..], &["define-fun", "heap"][..]), (&["--standard-models"], &["define-fun"])]
    {
        let mut sid = start(flags);
        let node = sid.declare_sort("Node", 0)?;
        let root = sid.declare_const("root", node)?;
        sid.assert(sid.list(vec![sid.atom("pto"), root, root]))?;
        assert_eq!(sid.check()?, Response::Sat);
        assert_eq!(model_entries(&mut sid), entries);
        assert_eq!(sid.check_assuming([sid.atom("sep.emp")])?, Response::Unsat);
    }
    Ok(())
}
