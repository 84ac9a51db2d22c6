use glam::Vec3;
use proptest::prelude::*;

use super::*;
use crate::tree::NO_PARENT;

/// A trunk 2 m tall, which forks into a 1 m top and a 3 m side branch.
const OURS: &str =
    "id,parent,x,y,z,radius\n0,-1,0,0,0,0.5\n1,0,0,2,0,0.5\n2,1,0,3,0,0.25\n3,1,0,2,-3,0.125\n";

fn parse(text: &str, up: Up) -> Result<Tree> {
    read(text, up, &Job::new())
}

#[track_caller]
fn assert_is_the_sample(text: &str, up: Up) {
    let tree = parse(text, up).unwrap();
    assert_eq!(tree.parents(), [NO_PARENT, 0, 1, 1], "{text}");
    let points = [[0.0, 0.0, 0.0], [0.0, 2.0, 0.0], [0.0, 3.0, 0.0], [0.0, 2.0, -3.0]].map(Vec3::from);
    assert_eq!(tree.positions(), points, "{text}");
    assert_eq!(tree.radii(), [0.5, 0.5, 0.25, 0.125], "{text}");
    assert_eq!((tree.start_radii(), tree.branch_count()), (tree.radii(), 3), "{text}");
}

#[test]
fn every_layout_gives_the_same_tree() {
    assert_is_the_sample(OURS, Up::Y);
    let swc = "# id, type, x, y, z, radius, parent\n 1 1 7 7 7 0.5 -1\n2\t3  7 9 7 .5 1 # trunk\n\n\
               4 3 7 9 4 0.125 2\n3 3 7 10 7 0.25 2";
    assert_is_the_sample(swc, Up::Y);
    let simple_forest = " ID, parentID, startX, startY, startZ, endX, endY, endZ, radius, length\n\
        2,0,500000.1,6000000.1,252,500000.1,6000003.1,252,0.125,3\n\
        0,-1,500000.1,6000000.1,250,500000.1,6000000.1,252,0.5,2\n\
        1,0,500000.1,6000000.1,252,500000.1,6000000.1,253,0.25,1\n";
    assert_is_the_sample(simple_forest, Up::Z);
    let archi = "\"\",\"startX\",\"startY\",\"startZ\",\"endX\",\"endY\",\"endZ\",\"cyl_ID\",\"parent_ID\",\"radius_cyl\"\n\
        \"1\",0,0,0,0,0,2,1,0,0.5\n\"2\",0,0,2,0,0,3,2,1,0.25\n\"3\",0,0,2,0,3,2,3,1,0.125\n";
    assert_is_the_sample(archi, Up::Z);
    let rows = "0.5,2,0,0,0,0,0,1,0\n0.25,1,0,0,2,0,0,1,1\n0.125,3,0,0,2,0,1,0,1\n";
    let tree_qsm = format!("radius,length,start.x,start.y,start.z,axis.x,axis.y,axis.z,parent\n{rows}");
    assert_is_the_sample(&tree_qsm, Up::Z);
    let as_text = format!("radius (m),length (m),start_point,axis_direction,parent\n{rows}");
    assert_is_the_sample(&as_text.replace(',', "\t"), Up::Z);
}

#[test]
fn files_as_people_save_them_read_like_clean_ones() {
    let forms = [
        OURS.replace(',', ";").replace('.', ","),
        OURS.replace(',', "\t").to_uppercase(),
        OURS.replace(',', "   ").replace('-', "−"),
        format!("Oak 7, \"north plot\n\n{}", OURS.replace('\n', ",\n,,,,,,\n\n")),
        format!("sep=,\n# {}", OURS.replace("-1", "NA").replace("3,1,", "3.0,1.0,")),
        OURS.replace("radius", "Radius [mm]")
            .replace("0.5", "500")
            .replace("0.25", "250")
            .replace("0.125", "125"),
    ];
    forms.iter().for_each(|text| assert_is_the_sample(text, Up::Y));
}

#[test]
fn a_broken_skeleton_is_refused_with_its_line() {
    let cases = [
        (OURS.replace("1,0,0,2", "1,3,0,2"), 3, "cycle"),
        (OURS.replace("2,1,0,3", "2,2,0,3"), 4, "cycle"),
        (OURS.replace("3,1,", "\n\n3,9,"), 7, "is 9, which is missing"),
        (OURS.replace("0,-1,0,0,0,0.5\n", ""), 2, "is 0, which is missing"),
        (OURS.replace("3,1,", "2,1,"), 5, "id 2 is repeated; it is also on line 4"),
        (OURS.replace("0.25", "nan"), 4, "`radius` is `nan`"),
        (OURS.replace("0.25", "-1"), 4, "0 or more"),
        (OURS.replace("0.25", "0,25"), 4, "7 fields"),
        (OURS.replace(",-3,0.125\n", ""), 5, "ends before its `z`"),
        (OURS.replace("parent", "mother"), 1, "no `parent` column"),
        ("# neuron\n1 1 0 0 0 1 -1\n# note\n2 1 0 1 0 1 5".to_owned(), 4, "missing"),
    ];
    for (text, line, cause) in cases {
        let error = parse(&text, Up::Y).unwrap_err();
        assert!(error.line() == Some(line) && error.cause().contains(cause), "{error}\n{text}");
    }
    for text in ["", "id,parent,x,y,z,radius\n", "v 1 2 3\n", "1 1 0 0 0 1 -1"] {
        assert!(parse(text, Up::Y).is_err(), "{text}");
    }
}

#[test]
fn several_roots_are_joined_by_undrawn_links_with_a_warning() {
    let job = Job::new();
    let tree = read(&format!("{OURS}4,-1,5,1,0,0.1\n5,4,5,2,0,0.1\n"), Up::Y, &job).unwrap();
    assert_eq!(tree.drawn(), [false, true, true, true, false, true]);
    assert!(job.take_warnings()[0].contains("2 roots, as on line 6"));
}

#[test]
fn a_cylinder_that_starts_off_its_parent_keeps_its_place_and_length() {
    let text = "ID,parentID,startX,startY,startZ,endX,endY,endZ,radius\n\
                0,-1,0,0,0,0,4,0,1\n1,0,1,3,0,3,3,0,0.1\n";
    let tree = parse(text, Up::Y).unwrap();
    assert_eq!((tree.drawn(), tree.segment(3)), (&[false, true, false, true][..], Vec3::X * 2.0));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_damaged_file_gives_a_tree_or_an_error(at in 0..OURS.len(), cut in 0..4_usize, junk in "[-0-9,;\n\"# e.]{0,4}") {
        let text = format!("{}{junk}{}", &OURS[..at], &OURS[(at + cut).min(OURS.len())..]);
        if let Ok(tree) = parse(&text, Up::Y) {
            prop_assert!(tree.radii().iter().all(|&radius| radius > 0.0) && tree.branch_count() > 0);
        }
    }
}
