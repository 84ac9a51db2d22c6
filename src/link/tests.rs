use rand::{RngExt, SeedableRng};

use super::*;
use crate::error::ErrorKind;
use crate::job::Job;
use crate::recipe::{grow, presets};
use crate::system::MemoryFolder;

fn link_to(name: &str, content: &Content) -> Link {
    Link::new(name, content, &Registry::default()).unwrap()
}

fn address(link: &Link) -> String {
    format!("https://example.org/lab/#{}", link.fragment().unwrap())
}

fn address_of_text(text: &str) -> String {
    format!("#recipe={}", pack(text.as_bytes()).unwrap())
}

fn open(path: &Path) -> Content {
    Content::open(path, &Registry::default(), &Job::new()).unwrap()
}

#[test]
fn every_preset_comes_back_from_its_name_and_from_its_text() {
    for name in presets::names().into_iter().chain(presets::garden_names()) {
        let content = preset(name).unwrap();
        assert_eq!(link_to(name, &content).fragment().unwrap(), format!("preset={name}"));
        assert_eq!(Link::parse(&format!("#preset={name}")).unwrap().content, content, "{name}");
        let renamed = Link::parse(&address(&link_to("Björk 2", &content))).unwrap();
        assert_eq!((renamed.name.as_str(), renamed.content), ("Björk 2", content), "{name}");
    }
}

#[test]
fn edits_and_a_grammar_in_a_file_travel_and_grow_the_same_tree() {
    let folder = MemoryFolder::new();
    folder.write("fork.lsys", "axiom: F[+F]-F").unwrap();
    folder.write("bent.l", "Lsystem: 1\nderivation length: 1\nAxiom: F[+F]-F\nendlsystem\n").unwrap();
    folder.write("bent.v", "angle increment: 70\n").unwrap();
    for file in ["fork.lsys", "bent.l"] {
        let text =
            format!("generator = 'lsystem'\nsource.file = '{file}'\n[[edits]]\nnode = 2\nmove = [0.2, 0, 0]");
        let content = open(&folder.write("tree.toml", text).unwrap());
        let opened = Link::parse(&address(&link_to("tree", &content))).unwrap();
        let [before, after] = [&content, &opened.content].map(|content| {
            grow(content.recipes()[0], &Registry::default(), &Job::new()).unwrap().pose().positions.clone()
        });
        assert_eq!(before, after, "{file}");
        assert_eq!(opened.content.recipes()[0].edits.len(), 1);
    }
}

#[test]
fn a_link_tells_which_files_it_needs_and_keeps_their_folders_to_itself() {
    let folder = MemoryFolder::new();
    folder.write("private/spur.obj", "").unwrap();
    let grammar =
        folder.write("private/rose.lsys", "axiom: F ~(\"spur\") ~(\"leaf\") ~(\"bud.obj\")").unwrap();
    let Content::Plant(recipe) = open(&grammar) else { unreachable!() };
    let link = link_to("rose", &Content::Plant(recipe.with_crown("/home/me/vase.obj")));
    assert_eq!(link.needs, ["bud.obj", "spur.obj", "vase.obj"]);
    let text = unpack(link.fragment().unwrap().rsplit('=').next().unwrap()).unwrap();
    assert!(!text.contains("private") && !text.contains("home"), "{text}");
    assert_eq!(Link::parse_with_files(&address(&link)).unwrap().needs, ["bud.obj", "vase.obj"]);
}

#[test]
fn a_link_that_names_a_file_anywhere_is_refused() {
    let grammar = |text: &str| format!("generator = 'lsystem'\nsource.text = '{text}'");
    let texts = [
        "crown.shape = 'secret.obj'".into(),
        "generator = 'scan'\nsource.file = '../secret.csv'".into(),
        "generator = 'example'\nsource = { text = '', others = ['secret.csv'] }".into(),
        "parameters.bark.image = 'secret.png'".into(),
        "keep = { radius = 1, recipe = { crown = { shape = 'secret.obj' } } }".into(),
        "[ground]\nimage = 'secret.png'".into(),
        grammar("axiom: F ~(\"secret.obj\")"),
        grammar("axiom: F ~(\"folder/secret\")"),
        grammar("axiom: texture(\"secret.png\") F"),
        format!("keep.radius = 1\n[keep.recipe]\n{}", grammar("axiom: ~(\"secret.obj\")")),
    ];
    for text in texts {
        let refusal = Link::parse(&address_of_text(&text)).unwrap_err();
        assert!(
            refusal.cause().contains("secret") && refusal.cause().contains("no file"),
            "{text}: {refusal}"
        );
    }
}

#[test]
fn no_cut_or_changed_link_opens_as_another_tree() {
    let content = Content::Plant(Recipe::default().with_crown("teapot").with_branches(1234));
    let address = address(&link_to("pot", &content));
    let data = address.rfind('=').unwrap() + 1;
    for end in address.find('#').unwrap()..address.len() {
        assert_eq!(Link::parse(&address[..end]), Err(damaged()), "cut at {end}");
    }
    for place in data..address.len() {
        let mut changed = address.clone();
        changed.replace_range(place..=place, if &address[place..=place] == "A" { "B" } else { "A" });
        assert!(
            Link::parse(&changed).map_or_else(|error| error == damaged(), |link| link.content == content)
        );
    }
    let wrapped = format!(" {}\r\n{}&utm=mail\n", &address[..data + 9], &address[data + 9..]);
    assert_eq!(Link::parse(&wrapped).unwrap().content, content);
    assert!(Link::parse("#preset=oka").unwrap_err().cause().contains("`oka`"));
    assert!(Link::parse(&address_of_text("seed = 1\nsede = 2")).unwrap_err().cause().contains("sede"));
    assert_eq!(Link::parse("#name=..%2F..%2Fa.b&preset=oak").unwrap().name, "oak");
    assert_eq!(link_to("../a.b", &content).name, "---a-b");
}

#[test]
fn what_is_too_large_is_refused_in_both_directions() {
    let mut random = rand_pcg::Pcg32::seed_from_u64(1);
    let noise: String = (0..2 * MAX_CHARACTERS).map(|_| random.random_range('a'..='z')).collect();
    for (description, limit) in [(noise, "characters"), ("a".repeat(MAX_UNPACKED_BYTES), "unpacked")] {
        let received = Link::parse(&address_of_text(&format!("description = '{description}'"))).unwrap_err();
        let sent = link_to("big", &Content::Plant(Recipe { description, ..Recipe::default() })).fragment();
        assert!(received.kind() == ErrorKind::Limit && received.cause().contains(limit), "{received}");
        assert_eq!(sent, Err(received));
    }
}

#[test]
fn the_exercises_open_and_have_the_answers_that_are_given() {
    let page = include_str!("../../docs/teaching.md");
    let addresses = page.split(['(', ')']).filter(|part| part.starts_with("http"));
    let links: Vec<Link> = addresses.map(|address| Link::parse(address).unwrap()).collect();
    assert_eq!(links.len(), 6);
    let grown = |exercise: usize, settings: &[(&str, f64)]| {
        let recipe = links[exercise - 1].content.recipes()[0].clone();
        let recipe = settings.iter().fold(recipe, |recipe, &(key, value)| recipe.with(key, value));
        grow(&recipe, &Registry::default(), &Job::new()).unwrap()
    };
    assert!([1, 4, 6].iter().all(|&exercise| grown(exercise, &[]).tree().branch_count() > 1000));
    assert_eq!(grown(2, &[]).tree().branch_count(), 5);
    for attractors in [500.0, 2000.0, 8000.0] {
        let branches = grown(3, &[("attractors", attractors)]).tree().branch_count() as f64;
        assert!((1.0..1.4).contains(&(branches / attractors)), "{branches}");
    }
    let beam = 300.0 * 4.0_f32.powi(3) / (3.0 * 4e9 * std::f32::consts::FRAC_PI_4 * 0.05_f32.powi(4));
    for (setting, share) in
        [(("thickness", 0.05), 1.0), (("thickness", 0.1), 0.0625), (("wood.modulus", 8e9), 0.5)]
    {
        let moved = grown(5, &[setting]).pose().positions[16].x;
        assert!((moved / (share * beam) - 1.0).abs() < 0.01, "{setting:?}: {moved}");
    }
}
