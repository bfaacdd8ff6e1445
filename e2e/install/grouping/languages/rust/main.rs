use std::{backtrace::Backtrace, panic, sync::Mutex};

static NAME: Mutex<&str> = Mutex::new("");

mod cart {
    pub fn total(price: Option<u32>) -> u32 { price.unwrap() }
    pub fn item(index: usize) -> u32 { vec![1, 2][index] }
}

mod mail {
    pub fn total(count: Option<u32>) -> u32 { count.unwrap() }
}

fn record(name: &'static str, work: fn() -> u32) {
    *NAME.lock().unwrap() = name;
    let _ = panic::catch_unwind(work);
}

fn main() {
    panic::set_hook(Box::new(|info| {
        let (name, message) = (NAME.lock().unwrap(), info.payload_as_str().unwrap());
        let stack = Backtrace::force_capture().to_string();
        println!(r#"{{"name":{name:?},"type":"panic","message":{message:?},"stacktrace":{stack:?}}}"#);
    }));
    record("cart", || cart::total(None));
    record("mail", || mail::total(None));
    record("item 5", || cart::item(5));
    record("item 9", || cart::item(9));
}
