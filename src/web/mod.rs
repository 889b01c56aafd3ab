//! The web console: pages rendered on the server, with no script and nothing from other hosts. It calls the same
//! operations as the command line, and has no rules of its own.

mod exchange;
mod files;
mod form;
mod guard;
mod http;
mod layout;
mod overview;
mod queries;
mod records;
mod tasks;
mod work;
mod work_form;
mod works;

use std::net::TcpListener;
use std::path::PathBuf;
use std::sync::Arc;

use guard::Guard;
use http::{Reply, Request};

use crate::error::{Error, Result};
use crate::ledger::Ledger;

pub struct Options {
    pub read_only: bool,
    /// The address that people use, where a TLS proxy stands in front.
    pub public_url: Option<String>,
    /// A folder of the user's own reports.
    pub reports: Option<PathBuf>,
}

struct Site {
    ledger: Ledger,
    options: Options,
    guard: Guard,
    desk: tasks::Desk,
}

pub struct Server {
    listener: TcpListener,
    site: Arc<Site>,
}

impl Server {
    pub fn bind(ledger: Ledger, address: &str, options: Options) -> Result<Self> {
        let listener = TcpListener::bind(address).map_err(|error| {
            Error::refused(format_args!("cannot listen on {address}: {error}"))
                .with_hint("choose another with --listen, such as 127.0.0.1:8471")
        })?;
        let guard = Guard::new(listener.local_addr()?, options.public_url.as_deref())?;
        Ok(Self {
            listener,
            site: Arc::new(Site { ledger: ledger.impatient(), options, guard, desk: tasks::Desk::default() }),
        })
    }

    /// The address to open, with the secret that every request needs.
    pub fn link(&self) -> String {
        self.site.guard.link()
    }

    pub fn run(self) -> Result<()> {
        self.listener.set_nonblocking(true)?;
        tokio::runtime::Builder::new_multi_thread().enable_all().build()?.block_on(async {
            let router = axum::Router::new()
                .fallback(http::handle)
                .layer(axum::extract::DefaultBodyLimit::max(http::LARGEST_UPLOAD))
                .with_state(self.site);
            Ok(axum::serve(tokio::net::TcpListener::from_std(self.listener)?, router).await?)
        })
    }
}

/// Only a POST changes anything.
fn route(site: &Arc<Site>, request: &mut Request) -> Result<Reply> {
    let (path, upload) = (request.path.clone(), request.upload.take());
    let (path, request) = (path.iter().map(String::as_str).collect::<Vec<_>>(), &*request);
    match (request.is_post, &path[..]) {
        (false, []) => overview::page(site),
        (false, ["worklist"]) => overview::worklist(site, request),
        (true, ["worklist"]) => overview::act(site, request),
        (false, ["history"]) => overview::history(site),
        (true, ["history"]) => site.done("/history", site.ledger.undo(request.get("operation"), false)),
        (false, ["works"]) => works::page(site, request),
        (false, ["works", number]) => work::page(site, number, request),
        (true, ["works", number]) => work::act(site, number, request),
        (_, ["works", number, "edit"]) => work_form::handle(site, Some(number), request),
        (_, ["new", "work"]) => work_form::handle(site, None, request),
        (false, ["parties"]) => records::parties(site, request),
        (_, ["parties", kind, number]) => records::party(site, kind.parse()?, Some(number), request),
        (_, ["new", kind @ ("writer" | "publisher")]) => records::party(site, kind.parse()?, None, request),
        (false, ["agreements"]) => records::agreements(site),
        (_, ["agreements", number]) => records::agreement(site, Some(number), request),
        (_, ["new", "agreement"]) => records::agreement(site, None, request),
        (false, ["recipients"]) => records::recipients(site),
        (_, ["recipients", code]) => records::recipient(site, Some(code), request),
        (_, ["new", "recipient"]) => records::recipient(site, None, request),
        (false, ["import"]) => Ok(exchange::import_page(site)),
        (false, ["template"]) => {
            Reply::download("catalogue.xlsx", |output| Ok(output.write_all(&crate::sheet::template()?)?))
        }
        (true, ["import"]) => exchange::import(site, upload, request),
        (false, ["send"]) => exchange::send_page(site, request),
        (true, ["send"]) => exchange::send(site, request),
        (false, ["matches"]) => exchange::matches(site),
        (true, ["matches"]) => exchange::decide_match(site, request),
        (false, ["files"]) => files::list(site, request),
        (false, ["files", id]) => files::view(site, id, request),
        (true, ["files", id]) => files::act(site, id, request),
        (false, ["files", id, "download"]) => {
            Reply::download(&site.ledger.file(id)?.line.name, |output| site.ledger.copy_file(id, output))
        }
        (false, ["reports"]) => queries::list(site),
        (false, ["reports", name]) => queries::report(site, name, request),
        (false, ["sql"]) => queries::sql(site, request),
        (false, ["tasks", id]) => site.desk.show(id),
        _ => Err(Error::not_found("there is no such page")),
    }
}
