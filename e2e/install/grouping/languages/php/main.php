<?php
namespace Shop;

require __DIR__ . '/vendor/client.php';

class Cart
{
    function owner($user) { return $user->id(); }
    function load($name) { throw new \RuntimeException("no cart in store for $name"); }
    function save() { \Acme\send(); }
}

class Mail
{
    function owner($user) { return $user->id(); }
    function save() { \Acme\send(); }
    static function settings()
    {
        try { json_decode('{', flags: JSON_THROW_ON_ERROR); }
        catch (\JsonException $cause) { throw new \LogicException('bad settings', 0, $cause); }
    }
}

function record($name, $work)
{
    try { $work(); }
    catch (\Throwable $error) {
        echo json_encode(['name' => $name, 'type' => $error::class, 'message' => $error->getMessage(), 'stacktrace' => "$error"]), "\n";
    }
}

record('cart', fn () => (new Cart)->owner(null));
record('mail', fn () => (new Mail)->owner(null));
record('alice', fn () => (new Cart)->load('alice'));
record('bob', fn () => (new Cart)->load('bob'));
record('cart in a library', fn () => (new Cart)->save());
record('mail in a library', fn () => (new Mail)->save());
record('cause', fn () => Mail::settings());
