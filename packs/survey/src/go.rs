//! Go.

use crate::Kind::{Data, Framework, Logging, Observability, TestRunner};
use crate::member::Sign;
use crate::{Kind, Member, Project, Purpose};

const DEPENDENCIES: &[Sign] = &[
    ("github.com/gin-gonic/gin", Framework, "Gin"),
    ("github.com/labstack/echo*", Framework, "Echo"),
    ("github.com/go-chi/chi*", Framework, "chi"),
    ("github.com/gofiber/fiber*", Framework, "Fiber"),
    ("gorm.io/gorm", Data, "GORM"),
    ("github.com/stretchr/testify", TestRunner, "testify"),
    ("go.uber.org/zap", Logging, "zap"),
    ("github.com/rs/zerolog", Logging, "zerolog"),
    ("go.opentelemetry.io/otel*", Observability, "OpenTelemetry"),
    ("github.com/getsentry/sentry-go", Observability, "Sentry"),
    ("github.com/prometheus/client_golang", Observability, "Prometheus"),
];

pub fn detect(project: &Project<'_>, member: &mut Member) {
    if let Some(path) = project.find(&member.folder, &["go.work"]) {
        member.add(Kind::Monorepo, "Go workspace", path);
    }
    let Some(path) = project.find(&member.folder, &["go.mod"]) else { return };
    let text = project.text(path);
    let direct = text.lines().filter(|line| !line.contains("// indirect") && !line.contains("=>"));
    let modules =
        direct.filter_map(|line| line.trim().trim_start_matches("require ").split_once(" v"));
    member.dependencies.extend(modules.map(|(module, _)| (module.to_lowercase(), path.to_owned())));
    let version = text.lines().find_map(|line| Some(line.strip_prefix("go ")?.trim().to_owned()));
    member.add_detailed(Kind::Language, "Go", version, path);
    member.add(Kind::PackageManager, "Go modules", path);
    member.add(TestRunner, "go test", path);
    member.add_signs(DEPENDENCIES);
    match project.chosen(&member.folder, &[".golangci.*"]) {
        Some(config) => {
            member.add(Kind::Linter, "golangci-lint", config);
            member.offer(Purpose::Lint, "golangci-lint run", config);
        }
        None => member.offer(Purpose::Lint, "go vet ./...", path),
    }
    for (purpose, line) in [
        (Purpose::Build, "go build ./..."),
        (Purpose::Test, "go test ./..."),
        (Purpose::Format, "gofmt -w ."),
    ] {
        member.offer(purpose, line, path);
    }
}
