require 'json'

Invoice = Struct.new(:note)

def pay(invoice)
  invoice.totl
end

def refund(invoice)
  invoice.totl
end

def ship(order)
  return order.street if order == :home
  order.locker
end

def settings
  JSON.parse('{')
rescue JSON::ParserError
  raise ArgumentError, "bad settings\nin full"
end

def price(text) = [text].map { Integer(_1) }

def record(name)
  yield
rescue => error
  stacktrace = error.full_message(highlight: false, order: :top)
  puts({ name:, type: error.class.name, message: error.message, stacktrace: }.to_json)
end

record('gift') { pay(Invoice.new('gift')) }
record('urgent') { pay(Invoice.new('urgent')) }
record('refund') { refund(Invoice.new('gift')) }
record('street') { ship(:home) }
record('locker') { ship(:shop) }
record('cause') { settings }
record('built in') { price('x') }
