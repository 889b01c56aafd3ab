//! Unattended exchange with recipients.

mod transport;
