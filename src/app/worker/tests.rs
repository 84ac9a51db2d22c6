//! The page and its workers in one thread, with every message in bytes. The test decides when each is read.

use std::path::Path;
use std::sync::{Arc, MutexGuard};

use eframe::egui::Context;

use super::*;
use crate::app::live_scene::LiveScene;
use crate::app::task::Task;
use crate::app::task::pool::{self, Line, Mailbox};
use crate::content::Content;
use crate::error::ErrorKind;
use crate::export::{Format, Options, Preview, to_bytes};
use crate::fit::{self, Method};
use crate::metrics::Metrics;
use crate::recipe::{CrownSpec, Recipe};
use crate::scene::Scene;
use crate::study::{Comparison, Entry};
use crate::system::{MemoryFolder, lock};

type Messages = Rc<RefCell<Vec<Vec<u8>>>>;

/// One worker. The pool holds `orders` too, until it ends the worker.
struct FarEnd {
    worker: Worker,
    mailbox: Mailbox,
    orders: Messages,
    posts: Messages,
}

impl Line for Messages {
    fn send(&self, message: &[u8]) {
        self.borrow_mut().push(message.to_vec());
    }
}

struct Page {
    ctx: Context,
    ends: Rc<RefCell<Vec<FarEnd>>>,
    _turn: MutexGuard<'static, ()>,
}

impl Page {
    fn new() -> Self {
        let ends = Rc::new(RefCell::new(Vec::new()));
        let started = ends.clone();
        pool::use_workers(move |mailbox| {
            let (orders, posts) = (Messages::default(), Messages::default());
            let own = posts.clone();
            let worker = Worker::new(Registry::default(), move |message| own.send(message));
            started.borrow_mut().push(FarEnd { worker, mailbox, orders: orders.clone(), posts });
            Box::new(orders)
        });
        Self { ctx: Context::default(), ends, _turn: lock(&system::TURN) }
    }

    /// Does the work that was sent, and gives the page the replies that pass. Returns their bytes in all.
    fn serve_only(&self, passes: impl Fn(&Reply) -> bool) -> usize {
        let mut bytes = 0;
        for end in self.ends.borrow().iter() {
            end.orders.take().iter().for_each(|order| pollster::block_on(end.worker.answer(order)));
            for post in end.posts.take().into_iter().filter(|post| passes(&message::open(post).unwrap().0)) {
                bytes += post.len();
                end.mailbox.deliver(post);
            }
        }
        pool::tend(&self.ctx);
        bytes
    }

    fn serve(&self) -> usize {
        self.serve_only(|_| true)
    }

    /// As if the work were still running, and had offered one answer so far.
    fn serve_first_offer(&self) {
        let has_offered = Cell::new(false);
        self.serve_only(|reply| match reply {
            Reply::SoFar => !has_offered.replace(true),
            reply => !is_done(reply),
        });
    }

    fn run<W: Work>(&self, work: W) -> Result<W::Answer> {
        let task = Task::start(&self.ctx, work);
        self.serve();
        task.poll().unwrap()
    }

    /// Returns the bytes that came back.
    fn grow(&self, live: &mut LiveScene, content: &Content) -> usize {
        live.request(&self.ctx, &Grower::default(), content, false);
        let bytes = self.serve();
        assert!(live.receive(), "{:?}", live.error);
        bytes
    }

    /// Whether each worker that was ever started is still running.
    fn running(&self) -> Vec<bool> {
        self.ends.borrow().iter().map(|end| Rc::strong_count(&end.orders) > 1).collect()
    }
}

fn small(generator: &str) -> Recipe {
    let crown = CrownSpec { resolution: 24, ..CrownSpec::default() };
    Recipe { branches: Some(200), crown: Some(crown), ..Recipe::new(generator) }
}

fn glb(scene: &Scene) -> Vec<u8> {
    to_bytes(scene, "scene.glb", &Options::default(), &Job::new()).unwrap().bytes
}

fn is_done(reply: &Reply) -> bool {
    matches!(reply, Reply::Done { .. })
}

#[test]
fn plants_and_gardens_come_back_as_they_grow_here() {
    let page = Page::new();
    let garden = "[[buildings]]\nat = [9, 0]\n[[plants]]\nrecipe = { branches = 150, crown = { resolution = 24 } }\n\
                  [[meadows]]\nsize = [3, 3]\nvariants = 1\nspecies = [{ recipe = 'rose' }]";
    let edited = "branches = 200\nage = 0.8\ncrown = { resolution = 24 }\n\
                  edits = [{ node = 20, bend = [30, 0, 0] }, { node = 60, cut = true }]";
    for text in [garden, edited] {
        let content = Content::from_toml(text, Path::new(".")).unwrap();
        let mut live = LiveScene::default();
        page.grow(&mut live, &content);
        let here = content.grow(&Grower::default(), None, &Job::new()).unwrap().scene();
        assert!(glb(&live.scene) == glb(&here), "{text}");
    }
}

#[test]
fn a_change_of_look_reuses_the_adult_tree_and_sends_no_texture_again() {
    let (page, live) = (Page::new(), &mut LiveScene::default());
    let first_bytes = page.grow(live, &Content::Plant(small("colonization")));
    let adult = live.settled_plant(0).unwrap().adult.tree.clone();
    let later_bytes = page.grow(live, &Content::Plant(small("colonization").with("bark.size", 0.7)));
    assert!(Arc::ptr_eq(&adult, &live.settled_plant(0).unwrap().adult.tree));
    assert!(later_bytes < first_bytes / 2, "{later_bytes} of {first_bytes}");
    assert_eq!(page.running(), [true]);
}

#[test]
fn an_error_keeps_its_place_and_a_warning_arrives() {
    let (page, live) = (Page::new(), &mut LiveScene::default());
    let broken = Recipe::of_grammar(crate::generators::Source::from_text("axiom: F\nF -> F[+F"));
    let expected = Grower::default().grow(&broken, &Job::new()).unwrap_err();
    live.request(&page.ctx, &Grower::default(), &Content::Plant(broken), false);
    page.serve();
    assert!(!live.receive() && expected.line().is_some());
    assert_eq!(live.error, Some(expected));
    page.grow(live, &Content::Plant(Recipe { length: Some(9.0), ..small("colonization") }));
    assert!(live.warnings[0].contains("`length` has no effect"));
}

#[test]
fn cancelled_work_ends_its_worker_and_a_dead_worker_is_replaced() {
    let page = Page::new();
    let record = || timeline::Record { recipe: small("colonization"), grower: Grower::default() };
    let task = Task::start(&page.ctx, record());
    page.serve_only(|reply| !is_done(reply));
    assert_eq!(task.job().stage(), "growing");
    task.job().cancel();
    pool::tend(&page.ctx);
    assert_eq!(task.poll().unwrap().unwrap_err().kind(), ErrorKind::Cancelled);
    while page.running() == [true] {
        system::sleep(Duration::from_millis(20));
        pool::tend(&page.ctx);
    }

    let task = Task::start(&page.ctx, record());
    page.ends.borrow()[1].mailbox.fail("out of memory");
    pool::tend(&page.ctx);
    assert_eq!(task.poll().unwrap().unwrap_err().cause(), "out of memory");
    assert!(page.run(record()).unwrap().len() > 5);
    assert_eq!(page.running(), [false, false, true]);
}

#[test]
fn work_past_the_number_of_workers_waits_its_turn() {
    let page = Page::new();
    let tasks: Vec<_> = (0..6).map(|_| Task::start(&page.ctx, panels::Swatch::Leaf(0))).collect();
    assert_eq!(page.running(), [true; 4]);
    page.serve();
    page.serve();
    assert!(tasks.iter().all(|task| task.poll().unwrap().is_ok()));
}

#[test]
fn a_file_goes_to_a_worker_once_and_what_it_writes_comes_back() {
    let page = Page::new();
    let path = system::put_file("a.obj", b"v".to_vec()).unwrap();
    let sent_files = || {
        let task = Task::start(&page.ctx, panels::Swatch::Leaf(0));
        let order: Order = message::open(&page.ends.borrow()[0].orders.borrow()[0]).unwrap().0;
        // Here the worker would put its copy in place of the page's own file.
        let own = system::put_files();
        page.serve();
        own.into_iter().for_each(|(path, bytes)| _ = system::put_file(path, bytes));
        assert!(task.poll().unwrap().is_ok());
        order.files.into_iter().map(|(_, bytes)| bytes.map(|bytes| bytes.into_vec())).collect::<Vec<_>>()
    };
    assert_eq!(sent_files(), [Some(b"v".to_vec())]);
    assert_eq!(sent_files(), [None]);
    system::put_file(&path, b"w".to_vec()).unwrap();
    system::hand_out("tree.csv".into(), b"id".to_vec());
    assert_eq!(sent_files(), [Some(b"w".to_vec())]);
    assert_eq!(system::take_written(), [("tree.csv".into(), b"id".to_vec())]);
    system::take_file(&path);
}

#[test]
fn a_scan_is_read_and_compared_with_and_a_stopped_comparison_keeps_its_runs() {
    let (page, grower, folder) = (Page::new(), Grower::default(), MemoryFolder::new());
    let plant = grower.grow(&small("colonization"), &Job::new()).unwrap();
    let path = folder.path().join("scan.csv");
    crate::export::write(&Scene::from(plant.clone()), &path, &Options::default(), &Job::new()).unwrap();
    let skeleton = Recipe::open(&path, grower.registry(), &Job::new()).unwrap();
    let reference = page.run(compare::ReadScan { skeleton, grower: grower.clone() }).unwrap();
    let measure = compare::Measure { plant: plant.clone(), reference: Some(reference.form().clone()) };
    let (metrics, dissimilarity) = page.run(measure).unwrap();
    assert_eq!(metrics, Metrics::of(plant.tree(), plant.crown()));
    assert!(dissimilarity.unwrap() < 0.05);

    let mut plan = Comparison::new(grower.registry()).against(vec![reference]);
    (plan.entries, plan.seeds) = (vec![Entry::new("own", Recipe::new("colonization"))], vec![1, 2]);
    (plan.repeats, plan.memory) = (1, false);
    let (task, runs) = Task::start_with_news(&page.ctx, compare::Time { plan, grower });
    page.serve_first_offer();
    task.job().cancel();
    pool::tend(&page.ctx);
    let results = task.poll().unwrap().unwrap();
    assert!(!results.is_complete() && !results.runs()[0].differences.is_empty());
    assert_eq!(results.runs(), [runs.try_recv().unwrap()]);

    let report = page.run(compare::WriteReport { results, folder: folder.path().join("report") }).unwrap();
    let text = crate::files::read_text(&report).unwrap();
    assert!(text.contains("stopped after 1 of 2 runs") && text.contains("sheet.png"));
}

#[test]
fn a_preview_and_a_fit_are_the_same_from_a_worker() {
    let (page, folder) = (Page::new(), MemoryFolder::new());
    let scene = Scene::from(Grower::default().grow(&small("colonization"), &Job::new()).unwrap());
    let options = Options { triangles: Some(600), ..Options::default() };
    let here = Preview::new(&scene, Format::Glb, &options, &Job::new()).unwrap().picture([96; 2], 0.0);
    let there = page.run(export_preview::MakePreview { scene, format: Format::Glb, options }).unwrap();
    assert!(there.picture([96; 2], 0.0) == here);

    let path = folder.path().join("tree.png");
    crate::render::save_picture(here, &path).unwrap();
    let picture = page.run(fitting::ReadPicture(path.clone())).unwrap().1;
    let mask = page.run(fitting::MakeMask { picture, threshold: None }).unwrap();
    assert!(mask == fit::Picture::read(&path).unwrap().mask(None).unwrap());
    let options = fit::Options { evaluations: Some(2000), ..fit::Options::new(Method::Parameters) };
    let whole = fit::fit(&mask, &options, &Job::new(), |_| {}).unwrap();
    let task = Task::start(&page.ctx, fitting::Search { mask, options });
    page.serve_first_offer();
    task.job().cancel();
    pool::tend(&page.ctx);
    let stopped = task.poll().unwrap().unwrap();
    assert!(stopped.cancelled && stopped.history == whole.history[..1] && stopped.iou > 0.0);
}
