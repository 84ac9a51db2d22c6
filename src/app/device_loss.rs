//! What the window does when its graphics device is lost, as when a driver is reset.
//!
//! Nothing can be drawn after that, not even a message. So the window keeps a copy of the unsaved
//! work and closes, and the message comes from outside it.

use std::sync::{Arc, OnceLock};

use eframe::egui::{Context, ViewportCommand};

use super::App;
use crate::error::{Error, ErrorKind};

/// The message, in a place that outlives the window.
#[derive(Clone, Default)]
pub struct LossReport(Arc<OnceLock<Error>>);

impl LossReport {
    pub fn get(&self) -> Option<&Error> {
        self.0.get()
    }
}

impl App {
    /// Why the window is closing by itself, if it is: its graphics device has been lost.
    pub fn failure(&self) -> Option<&Error> {
        self.loss.get()
    }

    /// Says whether the device is lost. If so, the work is kept and the window is closing.
    pub(super) fn close_if_device_is_lost(&mut self, ctx: &Context) -> bool {
        self.keep_work_if_device_is_lost();
        if let Some(failure) = self.failure() {
            self.host.iter().for_each(|host| host.page.fail(failure));
            self.is_closing = true;
            ctx.send_viewport_cmd(ViewportCommand::Close);
        }
        self.failure().is_some()
    }

    fn keep_work_if_device_is_lost(&mut self) {
        let Err(loss) = self.graphics.gpu.check() else { return };
        // A window that is closing has done this, or was told to throw the work away.
        if self.is_closing {
            return;
        }
        let fate = match self.recovery.as_mut().map(|recovery| recovery.keep(&self.document)) {
            _ if !self.document.is_unsaved() => "there was no unsaved work".into(),
            _ if self.host.is_some() => "your work is kept, and a reload brings it back".into(),
            Some(Ok(())) => {
                "your unsaved work is kept, and will be offered when the window opens again".into()
            }
            Some(Err(error)) => format!("your unsaved work could not be kept: {error}"),
            None => "there is no folder to keep your unsaved work in".into(),
        };
        _ = self.loss.0.set(Error::new(ErrorKind::Device, format!("{loss}; {fate}")));
    }
}

impl Drop for App {
    /// After a panic in egui there is no further frame in which to do it.
    fn drop(&mut self) {
        self.keep_work_if_device_is_lost();
    }
}
