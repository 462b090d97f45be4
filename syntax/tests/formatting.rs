use pipta_syntax::format;

use crate::TOUR;

#[test]
fn a_tidy_model_is_left_as_it_is_with_its_line_ends() {
    for line_end in ["\n", "\r\n", "\r"] {
        let text = TOUR.replace('\n', line_end);
        assert_eq!(format(&text), Some(text));
    }
}

#[test]
fn a_cramped_model_is_laid_out() {
    let text = "\n\nconst N=-1+2*( 3-1 )/N/ 4;var a [ 1 .. N ] : 0 .. 1=1 / 2;\t// beside\n\n\n\n/// Above.\nautomaton A[i in 1..N]
{\n\nclock x,y ;initial location L{invariant x≤1&&\n!b;/* own */on go [i]when x>-1?a[1]==0:min (1,2)>0{[0,1/3]->L do x:=0,\ny:=0;\n// last\n\n}
->L; /* after */ ->L;}location M{ }} // end\ngoal never g:A [1] . L;";
    insta::assert_snapshot!(format(text).unwrap());
}

#[test]
fn only_a_syntax_error_stops_it() {
    assert_eq!(format("clock x"), None);
    assert_eq!(format("assume p&q;"), None);
    assert_eq!(format("assume p&&q;").unwrap(), "assume p && q;\n");
    assert_eq!(format(" \n").unwrap(), "");
}
