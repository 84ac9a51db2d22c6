//! Web Workers for the window's long work: the page's end, which starts them, and their own.

use std::rc::Rc;

use arborlab::Registry;
use arborlab::app::{Line, Mailbox, Worker, use_workers};
use js_sys::{Promise, Uint8Array};
use wasm_bindgen::prelude::*;

use crate::page::Site;

#[wasm_bindgen]
extern "C" {
    /// The type of that name in `worker-line.js`.
    type WorkerLine;

    #[wasm_bindgen(method, js_name = startWorker)]
    fn start_worker(this: &Site, module: JsValue, deliver: JsValue, fail: JsValue) -> WorkerLine;

    #[wasm_bindgen(method)]
    fn post(this: &WorkerLine, message: Uint8Array);

    #[wasm_bindgen(method)]
    fn end(this: &WorkerLine);
}

/// Ends its worker when it is dropped.
struct Running(WorkerLine);

impl Line for Running {
    fn send(&self, message: &[u8]) {
        self.0.post(Uint8Array::from(message));
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        self.0.end();
    }
}

/// Makes the page's window do its long work in workers.
pub fn install(site: &Site) {
    let site: Site = JsValue::clone(site).unchecked_into();
    use_workers(move |mailbox: Mailbox| {
        let own = mailbox.clone();
        let deliver = Closure::<dyn Fn(Vec<u8>)>::new(move |message| own.deliver(message));
        let fail = Closure::<dyn Fn(String)>::new(move |cause: String| mailbox.fail(&cause));
        Box::new(Running(site.start_worker(
            wasm_bindgen::module(),
            deliver.into_js_value(),
            fail.into_js_value(),
        )))
    });
}

/// What `worker.js` runs.
#[wasm_bindgen]
pub struct Workshop(Rc<Worker>);

#[wasm_bindgen]
impl Workshop {
    /// `post` takes the bytes of each message for the page, and `complain` the text of a panic.
    #[wasm_bindgen(constructor)]
    pub fn new(post: js_sys::Function, complain: js_sys::Function) -> Self {
        std::panic::set_hook(Box::new(move |panic| {
            _ = complain.call1(&JsValue::NULL, &panic.to_string().into())
        }));
        let post = move |message: &[u8]| _ = post.call1(&JsValue::NULL, &Uint8Array::from(message));
        Self(Rc::new(Worker::new(Registry::default(), post)))
    }

    /// Does what a message of the page's asks for.
    pub fn answer(&self, message: Vec<u8>) -> Promise {
        let worker = self.0.clone();
        wasm_bindgen_futures::future_to_promise(async move {
            worker.answer(&message).await;
            Ok(JsValue::UNDEFINED)
        })
    }
}
