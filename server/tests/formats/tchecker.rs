//! Where TChecker's meaning differs from the language's.

use pipta_formats::ImportOptions;

use super::{import, reached};

/// `P` and `Q` have the locations `l`, which is initial, and `m`. `Q` goes to `seen` if `condition` holds in `m`.
fn reaches(lines: &str, condition: &str, labels: &str) -> bool {
    let model = format!(
        "system:s\nevent:a\nevent:b\nevent:t\nclock:2:x\nint:1:-9:9:1:n\nint:2:0:3:0:row\nprocess:P\nprocess:Q\n\
         location:P:l{{initial:}}\nlocation:P:m\nlocation:Q:l{{initial:}}\nlocation:Q:m\nlocation:Q:seen{{labels:seen}}\n\
         edge:Q:m:seen:t{{provided:{condition}}}\n{}",
        lines.replace(" | ", "\n")
    );
    let options = ImportOptions { labels: labels.split(',').map(Into::into).collect(), ..Default::default() };
    reached(import("a.tck", &model, None, &options))[0].parse().unwrap()
}

#[test]
fn updates_run_in_the_order_of_the_sync_line() {
    let model = |sync| format!("edge:P:l:m:a{{do:n=n+1}} | edge:Q:l:m:b{{provided:n==1 : do:n=n*3}} | sync:{sync}");
    let value = |sync| [4, 6].map(|value| reaches(&model(sync), &format!("n=={value}"), "seen"));
    assert_eq!([value("P@a:Q@b"), value("Q@b:P@a")], [[false, true], [true, false]]);
}

#[test]
fn an_event_moves_alone_only_in_processes_that_no_vector_pairs_it_with() {
    let edges = "edge:P:l:m:a | edge:Q:l:m:a | sync:P@a:Q@b";
    assert!(reaches(edges, "1", "Q.m"));
    assert!(!reaches(edges, "1", "P.m"));
}

#[test]
fn one_edge_serves_each_vector_that_names_its_event() {
    let model = "edge:P:l:m:a | edge:Q:l:m:a{do:n=2} | edge:Q:l:m:b{do:n=3} | sync:P@a:Q@a | sync:P@a:Q@b";
    assert_eq!(["n==1", "n==2", "n==3"].map(|value| reaches(model, value, "P.m,seen")), [false, true, true]);
}

#[test]
fn an_assignment_outside_the_range_is_not_executable() {
    assert!(reaches("edge:Q:l:m:a{do:n=n+4;n=n+4}", "n==9", "seen"));
    assert!(!reaches("edge:Q:l:m:a{do:n=n+4;row[0]=n}", "1", "Q.m"));
    assert!(!reaches("edge:P:l:m:a{do:n=9} | edge:Q:l:m:a{do:n=n+1} | sync:P@a:Q@a", "1", "P.m"));
}

#[test]
fn division_rounds_towards_zero() {
    assert!(reaches("edge:Q:l:m:a{do:n=n-8}", "n/2==-3 && n%2==-1 && 7/n==-1 && 8%n==1 && -8<n<0 && !(n+7)", "seen"));
}

#[test]
fn statements() {
    let update =
        "local i; local old=n; while i<2 do row[i]=i+n; i=i+1 end; n=row[1]; if n>old then row[0]=old+2 else nop end";
    assert!(reaches(&format!("edge:Q:l:m:a{{do:{update}}}"), "n==2 && row[0]==3", "seen"));
}

#[test]
fn clocks_in_arrays_and_set_to_values() {
    let model = "edge:Q:l:m:a{provided:x[0]==1 : do:x[n]=5}";
    assert_eq!(["x[n]==6 && x[0]==2", "x[n]<5"].map(|condition| reaches(model, condition, "seen")), [true, false]);
}

#[test]
fn any_initial_location_whose_invariant_holds_may_start() {
    let model = |invariant| format!("location:P:k{{initial: : committed: : invariant:{invariant}}} | edge:Q:l:m:a");
    assert!(reaches(&model("n==1"), "1", "P.k") && reaches(&model("n==1"), "1", "P.l,Q.m"));
    assert!(!reaches(&model("n==1"), "1", "P.k,Q.m") && !reaches(&model("x[0]>=1"), "1", "P.k"));
}
