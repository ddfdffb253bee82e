use crate::model::Value;
use crate::reader::Reading;
use crate::text::Source;

const GRID: &str = "<array id='x' size='[3][4]'> 0..3 </array>";
const VALUES: [Value; 12] = [2, 3, 0, 0, 1, 1, 2, 0, 0, 2, 2, 3];

fn read(variables: &str, text: &str) -> Result<Vec<Value>, String> {
    let instance = format!("<instance format='XCSP3' type='CSP'><variables>{variables}</variables></instance>");
    let assignment = Reading::new(Source::new(instance), None).read_solution(text)?;
    Ok(assignment.into_iter().map(|value| value.unwrap_or(-1)).collect())
}

#[test]
fn a_grid_is_read_however_people_keep_it() {
    for text in [
        "2,3,0,0\n1,1,2,0\n0,2,2,3",
        "\u{feff}2;3;0;0\r\n1;1;2;0\r\n0;2;2;3\r\n",
        "2\t3\t0\t0\r1\t1\t2\t0\r0\t2\t2\t3",
        "Ward 7, March\n\nNurse,Mon,Tue,Wed,Thu\nAna,2,3,0,0\n,,,,\n\"Ben, senior\",1,1,2,0\nCat,0,2,2,3\nprinted today",
        "Week,12\n,1,2,3,4\nAna,2,3,0,0,fine\nBen,1,1,2,0,\nCat,0,2,2,3,ask her",
        ",0,1,2,3\n0,2,3,0,0\n1,1,1,2,0\n2,0,2,2,3",
        "sep=;\nid;a;b;c;d\n1017;2,0;3,0;0;0\n1003;1;TRUE;2;0\n1200;0;2;2.00; 3 ",
        "x,0,1,2,3\nx[0],2,3,0,0\nx[1],1,1,2,0\nx[2],0,2,2,3",
        "{\"x\": [[2,3,0,0],[1,1,2,0],[0,2,2.0,3]]}",
        "x[][1],x[][0],,x[][3],x[][2],total\n2,0,x[2][],3,2,7\n3,2E+00,x[0][],0,0,5\n1,1,x[1][],0,2,4",
        ",30,31,1,2\nAna,2,3,0,0\nBen,1,1,2,0\nCat,0,2,2,3",
        "[[2,3,0,0],[1,true,2,0],[0,2,2,3]]",
    ] {
        assert_eq!(read(GRID, text).as_deref(), Ok(&VALUES[..]), "{text}");
    }
    assert_eq!(read(GRID, "2,,0,0\n1,1,2,0\n0,2,2,*").unwrap()[..2], [2, -1]);
    let open = read(GRID, "Ward;;;;\nNurse;Mon;Tue;Wed;Thu\nAna;;;;\nBen;;1;2;0\nCat;;2;2;3");
    assert_eq!(open, Ok(vec![-1, -1, -1, -1, -1, 1, 2, 0, -1, 2, 2, 3]));
}

#[test]
fn named_values_are_read_in_any_order() {
    let variables = "<array id='s' size='[2]'> -5..9 </array><var id='c' type='symbolic'> red blue </var>";
    for text in [
        "variable,value\ns[1],−2\nc,blue\ns[0],7",
        "My plan\nvalue;variable;cost\n7;s[0];100\n-2;s[1];5\n'blue;c;0",
        "s[0],s[1],c\n7,-2,blue",
        "{\"status\":\"sat\",\"values\":{\"s[0]\":7,\"s[1]\":-2,\"c\":\"blue\",\"aux_gb[4]\":1}}",
        "{\"c\":\"blue\",\"s\":[7,-2]}",
    ] {
        assert_eq!(read(variables, text), Ok(vec![7, -2, 1]), "{text}");
    }
    assert_eq!(read(variables, "task,start\nfirst,7\nsecond,-2"), Ok(vec![7, -2, -1]));
}

#[test]
fn a_file_that_is_not_clear_is_refused_with_the_cause() {
    let two = "<array id='a' size='[2][2]'> 0 1 </array><array id='b' size='[2][2]'> 0 1 </array>";
    for (variables, text, cause) in [
        (
            GRID,
            "2,3,0,0,5\n1,1,2,0,4\n0,2,2,3,7",
            "3 rows and 5 columns of values, where `x[3][4]` has 3 and 4. Remove totals",
        ),
        (GRID, "2,3,0,0\n1,1,2,0\n0,2,2,3\n3,6,4,3", "Lines 1 to 4 have 4 rows"),
        (GRID, "1,2,3,4\n2,3,0,0\n1,1,2,0", "Lines 2 to 3 have 2 rows"),
        (GRID, "2,1,0\n3,1,2\n0,2,2\n0,0,3", "swapped"),
        (GRID, "2,3,0,0\n\n1,N,2,0\n0,2,2,3", "Line 3: `N` is not a value for x[1][1]"),
        (GRID, "2,3,0,0\n1,2,0\n0,2,2,3", "Line 2: the row ends after 3 values"),
        (GRID, "2,3,0,0\n1,1,2,0,1\n0,2,2,3", "Line 2 is longer"),
        (GRID, "x[0][0],1\nx[7][0],2", "Line 2: `x[7][0]` is not a variable"),
        (GRID, "x[7][0],1\nx[0][0],2", "Line 1: `x[7][0]` is not a variable"),
        (GRID, &format!(",x[][0],x[][1]\n{}", "x[0][],1,1\n".repeat(20)), "several times"),
        (GRID, "x[0][0],1,2\nx[0][1],2,2", "which column"),
        (GRID, "x[0][0],1\nx[0][0],2", "two values"),
        (GRID, "{\"x\": [[2,3,0,0],[1,1,2],[0,2,2,3]]}", "`x[1]` has 3 items"),
        (GRID, "{\"x\": [[2,3", "malformed"),
        (GRID, "{\"status\":\"unsat\",\"values\":{}}", "its status is `unsat`"),
        (two, "0,1\n1,1", "fits each of `a[2][2]` and `b[2][2]`"),
    ] {
        let fault = read(variables, text).unwrap_err();
        assert!(fault.contains(cause), "{text}: {fault}");
    }
}
