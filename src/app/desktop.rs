//! Opens the window on a desktop, or says in one line why it cannot be opened.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::Path;

use eframe::egui::ViewportBuilder;
use eframe::egui_wgpu::WgpuSetup;

use super::device_loss::LossReport;
use super::launch::{Options, Start};
use super::{App, panels};
use crate::error::{Error, ErrorKind, Result};
use crate::generators::Registry;
use crate::render::Gpu;

/// Opens the window on a crown, recipe, grammar, skeleton or garden; with none, on a tree in the teapot.
pub fn run(registry: Registry, file: Option<&Path>) -> Result<()> {
    let options = Options { file: file.map(Path::to_owned), ..Options::default() };
    let start = Start::new(registry, &options)?;
    let window =
        ViewportBuilder::default().with_title("arborlab").with_app_id("arborlab").with_icon(panels::icon());
    let mut native = eframe::NativeOptions {
        viewport: window.with_inner_size([1360.0, 860.0]).with_min_inner_size([900.0, 560.0]),
        dithering: false,
        ..Default::default()
    };
    // winit's own menu gives Cmd+Q to AppKit's `terminate:`, which ends the process and asks nothing.
    // Without that menu the key reaches the window, where it is Quit.
    #[cfg(target_os = "macos")]
    {
        use winit::platform::macos::EventLoopBuilderExtMacOS;
        native.event_loop_builder = Some(Box::new(|builder| _ = builder.with_default_menu(false)));
    }
    if let WgpuSetup::CreateNew(setup) = &mut native.wgpu_options.wgpu_setup {
        // OpenGL's vertex shaders cannot be relied on to read the records that tubes are made from.
        setup.instance_descriptor.backends = wgpu::Backends::PRIMARY.with_env();
        setup.instance_descriptor.flags = wgpu::InstanceFlags::empty().with_env();
    }
    let loss = LossReport::default();
    let create: eframe::AppCreator = Box::new(|context| {
        let mut app = App::starting(context, start, options)?;
        app.loss = loss.clone();
        Ok(Box::new(app))
    });
    watch(&loss, || eframe::run_native("arborlab", native, create).map_err(explain))
}

/// Runs the window. If its device is lost, the message is shown in the system's own dialog, for
/// those who have no terminal, and is returned.
fn watch(report: &LossReport, window: impl FnOnce() -> Result<()>) -> Result<()> {
    crate::render::silence_lost_device_panics();
    // egui panics if the device goes while it paints.
    let outcome = catch_unwind(AssertUnwindSafe(window));
    let Some(loss) = report.get() else { return outcome.unwrap_or_else(|panic| resume_unwind(panic)) };
    let dialog = rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title("arborlab");
    dialog.set_description(loss.to_string()).show();
    Err(loss.clone())
}

fn explain(error: eframe::Error) -> Error {
    match error {
        eframe::Error::AppCreation(cause) => Error::new(ErrorKind::Device, cause.to_string()),
        eframe::Error::Wgpu(_) => Gpu::missing(),
        eframe::Error::WinitEventLoop(cause) => {
            // winit starts its message with a place in its own source.
            let cause = cause.to_string();
            let cause =
                cause.split_once(": ").map_or(cause.as_str(), |(_, cause)| cause).trim_end_matches('.');
            let advice = "the commands need none, as in `arborlab grow -o tree.png`";
            Error::new(
                ErrorKind::Device,
                format!("there is no display to open the window on ({cause}); {advice}"),
            )
        }
        other => Error::new(ErrorKind::Device, format!("the window cannot be opened: {other}")),
    }
}
