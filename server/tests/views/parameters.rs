use pipta_model::Rational;
use serde_json::{Value, json};

use super::{borders, each, example, reply, value};
use crate::support::client::{Client, URI};
use crate::support::{ENDLESS, check, items, string};

/// Inconsistent on a triangle with one open side, on a ray, and at a point.
const SHAPES: &str = "param p, q, r; assume p <= 6; clock x;
automaton A {
    initial location S {
        when p >= 1 && q > 1 && p + q <= 3 + r { 0.5 -> S; }
        when p == 5 && q >= 2 { 0.5 -> S; }
        when p == 4 && q == 1 { 0.5 -> S; }
    }
}";

#[test]
fn one_parameter_gives_a_line_for_consistency_and_for_each_goal() {
    let view = value(&mut Client::analysed(&example("running-example")), "parameters", json!({}));
    let (consistency, goal) = (&view["maps"][0], &view["maps"][1]);
    assert_eq!([&consistency["holds"], &consistency["fails"], &goal["goal"]], ["gamma < 2", "gamma >= 2", "finished"]);
    assert_eq!(borders(&consistency["plot"]), ["holds closed 0,0 0,1", "holds open 2,0 2,1"]);
}

#[test]
fn the_axes_reach_every_region() {
    let view = value(&mut Client::analysed(&example("root-contention")), "parameters", json!({}));
    for map in items(&view["maps"]).iter().filter(|map| map["verdict"] == "sometimes") {
        let kinds = each(&map["plot"]["areas"], "kind");
        assert!(kinds.contains(&"holds") && kinds.contains(&"fails"), "{map}");
    }
}

#[test]
fn zooming_in_closes_on_the_centre_and_keeps_the_value_in_sight() {
    let mut client = Client::analysed(&example("running-example"));
    for (zoom, gamma, ends) in
        [(0, "2", ["0", "3"]), (-1, "2", ["0", "6"]), (2, "2", ["1.6", "2.4"]), (2, "1", ["1", "2.4"])]
    {
        let params = json!({ "zoom": zoom, "centre": { "gamma": "2" }, "valuation": { "gamma": gamma } });
        let axis = value(&mut client, "parameters", params)["parameters"][0].take();
        assert_eq!([&axis["min"]["text"], &axis["max"]["text"]], ends, "zoom {zoom}");
    }
}

/// The mean of some points, as a valuation of the plot's axes.
fn middle(plot: &Value, points: &[Value]) -> Value {
    let number = |number: &Value| pipta_syntax::parse_number(string(&number["text"])).unwrap();
    let mean = |axis: usize| {
        points.iter().map(|point| number(&point[axis])).sum::<Rational>() / Rational::from_integer(points.len().into())
    };
    each(&plot["axes"], "name").into_iter().enumerate().map(|(axis, name)| (name, mean(axis).to_string())).collect()
}

#[test]
fn every_area_border_and_corner_agrees_with_an_analysis_there() {
    let mut client = Client::analysed(SHAPES);
    for (axes, fixed, at, corners) in [(["p", "q"], "r", "1/2", 5), (["r", "p"], "q", "2", 1)] {
        let plot =
            value(&mut client, "parameters", json!({ "axes": axes, "valuation": { fixed: at } }))["maps"][0]["plot"]
                .take();
        let areas = items(&plot["areas"]).iter().map(|area| (area, items(&area["points"]).to_vec()));
        let borders =
            items(&plot["borders"]).iter().map(|border| (border, vec![border["from"].clone(), border["to"].clone()]));
        assert!(items(&plot["corners"]).len() >= corners, "{plot}");
        for (part, points) in areas
            .chain(borders)
            .chain(items(&plot["corners"]).iter().map(|corner| (corner, vec![corner["at"].clone()])))
        {
            let mut valuation = middle(&plot, &points);
            valuation[fixed] = json!(at);
            let verdict = value(&mut client, "valuation", json!({ "valuation": valuation }))["consistency"].take();
            let of_its_kind = verdict == if part["kind"] == "holds" { "always" } else { "never" };
            assert_eq!(of_its_kind, part["closed"] != false, "{part} is {verdict} at {valuation}");
        }
    }
}

#[test]
fn what_a_stopped_search_leaves_open_is_undecided() {
    let mut client = Client::with(json!({}), json!({ "maxStates": 20 })).opening(ENDLESS);
    client.settled(URI);
    let map = value(&mut client, "parameters", json!({}))["maps"][0].take();
    let kinds = each(&map["plot"]["areas"], "kind");
    assert!(map["exact"] == false && kinds.contains(&"fails") && kinds.contains(&"undecided"), "{map}");
}

#[test]
fn a_wrong_valuation_is_explained() {
    let mut client = Client::analysed(SHAPES);
    for (p, problem) in [
        (json!({ "p": "7" }), "These values are outside the model's domain."),
        (json!({ "p": "-1" }), "p must be a number that is not negative, such as 2, 0.5 or 3/2."),
        (json!({ "p": "1/0" }), "p must be a number that is not negative, such as 2, 0.5 or 3/2."),
        (json!({}), "p needs a value."),
    ] {
        let mut valuation = p;
        (valuation["q"], valuation["r"]) = (json!("0"), json!("0"));
        for view in ["valuation", "implement"] {
            assert_eq!(reply(&mut client, view, json!({ "valuation": valuation }))["problem"], problem);
        }
    }
}

#[test]
fn an_implementation_is_a_consistent_model_that_reaches_the_goal() {
    let mut client = Client::analysed(&example("running-example"));
    let text = value(&mut client, "implement", json!({ "goal": "finished" }))["text"].take();
    let answer = check(string(&text), &[]);
    assert_eq!([&answer["consistency"]["verdict"], &answer["goals"]["finished"]["verdict"]], ["always", "always"]);
    let refused = reply(&mut client, "implement", json!({ "valuation": { "gamma": "2" } }));
    assert!(string(&refused["problem"]).ends_with("these probabilities add up to at most 0.5."), "{refused}");
}

#[test]
fn a_whole_number_parameter_takes_no_other_value() {
    let mut client = Client::analysed("param n: 1..3; automaton A { initial location S { when n > 1 -> S; } }");
    for n in ["0", "1.5", "4"] {
        let reply = reply(&mut client, "valuation", json!({ "valuation": { "n": n } }));
        assert_eq!(reply["problem"], "n must be a whole number from 1 to 3.");
    }
    assert_eq!(value(&mut client, "valuation", json!({ "valuation": { "n": "3" } }))["consistency"], "always");
}

#[test]
fn requirements_and_the_set_where_everything_holds_have_their_maps() {
    let mut client = Client::analysed(&example("retransmission"));
    let view = value(&mut client, "parameters", json!({}));
    assert_eq!(each(&view["requirements"], "goal"), ["reliable"]);
    for map in [&view["requirements"][0], &view["everything"]] {
        let kinds = each(&map["plot"]["areas"], "kind");
        assert!(["holds", "fails", "undecided"].iter().all(|kind| kinds.contains(kind)), "{map}");
    }
    let rough = view["everything"]["holds"].clone();
    client.configure(json!({ "coverage": 99.9 }));
    client.find(client.log.len(), |message| message["params"]["state"] == "done");
    assert_ne!(value(&mut client, "parameters", json!({}))["everything"]["holds"], rough);
}
