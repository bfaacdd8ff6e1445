#!/usr/bin/env bash
# Writes LANGUAGE.jsonl from what each program prints, so that the tests need none of these runtimes. Each is run as two
# builds: as if in /app, and with its lines moved down as if in /srv/releases/2.
# On Debian it needs the runtimes, golang-opentelemetry-otel-dev, golang-github-pkg-errors-dev and libh2-java.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
export GO111MODULE=off GOPATH=/usr/share/gocode DOTNET_CLI_TELEMETRY_OPTOUT=1 DOTNET_NOLOGO=1

declare -A run=(
  [go]='go run main.go'
  [dotnet]='dotnet build --source . --output out --disable-build-servers >&2 && dotnet out/Shop.dll'
  [ruby]='ruby "$PWD/main.rb"'
  [php]='php main.php'
  [rust]='rustc -g main.rs && ./main'
  [java]='javac -g -d . Main.java && java -XX:MaxJavaStackTraceDepth=30 -cp .:/usr/share/java/h2.jar shop.Main'
  [python]='python3 "$PWD/main.py"'
)

for language in "${!run[@]}"; do
  for folder in /app /srv/releases/2; do
    scratch=$(mktemp -d) && cp -r "$here/$language/." "$scratch" && cd "$scratch"
    [[ $folder == /app ]] || find . -type f ! -name '*.csproj' -exec sed -i '1a\\n\n' {} +
    bash -c "${run[$language]}" | sed -e 's|\\/|/|g' -e "s|$scratch|$folder|g"
    cd / && rm -rf "$scratch"
  done >"$here/$language.jsonl"
done
