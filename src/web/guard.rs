//! Lets in only requests that have the secret, name this server, and come from its own pages.

use std::net::{IpAddr, SocketAddr};

use axum::http::HeaderMap;
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};

pub struct Guard {
    secret: String,
    address: SocketAddr,
    /// The scheme and host of a proxy in front.
    public_origin: Option<String>,
}

impl Guard {
    pub fn new(address: SocketAddr, public_url: Option<&str>) -> Result<Self> {
        let public_origin = public_url.map(|url| url.trim_end_matches('/').to_lowercase());
        if public_origin.as_ref().is_some_and(|origin| {
            origin.strip_prefix("https://").is_none_or(|host| host.is_empty() || host.contains(['/', '?', '@']))
        }) {
            return Err(Error::refused("--public-url must be https:// and a host, with no path"));
        }
        let secret = [uuid::Uuid::new_v4(), uuid::Uuid::new_v4()].map(|part| part.simple().to_string()).concat();
        Ok(Self { secret, address, public_origin })
    }

    pub fn link(&self) -> String {
        let local = if self.address.ip().is_unspecified() {
            SocketAddr::from(([127, 0, 0, 1], self.address.port()))
        } else {
            self.address
        };
        format!("{}/?key={}", self.public_origin.clone().unwrap_or(format!("http://{local}")), self.secret)
    }

    /// Hashes are compared, so that the time taken says nothing about the secret.
    pub fn is_secret(&self, offered: &str) -> bool {
        Sha256::digest(offered) == Sha256::digest(&self.secret)
    }

    /// Cookies are shared between a host's ports, so each console's has its own name.
    fn cookie_name(&self) -> String {
        format!("cwr_ledger_{}=", self.address.port())
    }

    pub fn cookie(&self) -> String {
        format!(
            "{}{}; Path=/; HttpOnly; SameSite=Strict{}",
            self.cookie_name(),
            self.secret,
            if self.public_origin.is_some() { "; Secure" } else { "" }
        )
    }

    pub fn has_cookie(&self, headers: &HeaderMap) -> bool {
        let mut cookies =
            headers.get_all("cookie").iter().filter_map(|value| value.to_str().ok()).flat_map(|value| value.split(';'));
        cookies.any(|cookie| {
            cookie.trim().strip_prefix(&self.cookie_name()).is_some_and(|offered| self.is_secret(offered))
        })
    }

    /// Another name that resolves to this machine must not reach the console, or a page under that name could read it.
    pub fn is_own_host(&self, headers: &HeaderMap) -> bool {
        let host = header(headers, "host").to_lowercase();
        let name =
            host.rsplit_once(':').filter(|(_, port)| !port.ends_with(']')).map_or(host.as_str(), |(name, _)| name);
        let is_own = |ip: IpAddr| ip.is_loopback() || ip == self.address.ip() || self.address.ip().is_unspecified();
        name == "localhost"
            || name.trim_matches(['[', ']']).parse().is_ok_and(is_own)
            || self.public_origin == Some(format!("https://{host}"))
    }

    /// A change must say that it comes from the console. Any request that names another origin is refused.
    pub fn is_own_origin(&self, headers: &HeaderMap, is_post: bool) -> bool {
        match header(headers, "origin").to_lowercase() {
            origin if origin.is_empty() => {
                !is_post
                    && (header(headers, "sec-fetch-mode") == "navigate"
                        || !header(headers, "sec-fetch-site").ends_with("-site"))
            }
            origin => {
                origin == format!("http://{}", header(headers, "host").to_lowercase())
                    || Some(origin) == self.public_origin
            }
        }
    }
}

pub fn header<'a>(headers: &'a HeaderMap, name: &str) -> &'a str {
    headers.get(name).and_then(|value| value.to_str().ok()).unwrap_or("")
}
