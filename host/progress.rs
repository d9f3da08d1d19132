//! How slow work makes itself known without printing.

pub trait Progress: Send + Sync {
    /// Says what is being waited for, until the next call of [`Progress::finish`].
    fn start(&self, activity: &str);
    fn update(&self, detail: &str);
    fn finish(&self);
}

impl dyn Progress + '_ {
    pub fn during<T>(&self, activity: &str, work: impl FnOnce() -> T) -> T {
        self.start(activity);
        let result = work();
        self.finish();
        result
    }
}
