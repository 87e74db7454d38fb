-- Tables, indexes and joins. Some statements are wrong on purpose.
PRAGMA page_size = 1024;
PRAGMA auto_vacuum = incremental;
PRAGMA cache_size = 20;
PRAGMA synchronous = off;
PRAGMA foreign_keys = on;
CREATE TABLE people(id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL UNIQUE COLLATE nocase, age INT CHECK (age >= 0),
  city TEXT DEFAULT 'nowhere', score REAL, initial AS (substr(name, 6, 1)));
CREATE TABLE orders(id INTEGER PRIMARY KEY, person REFERENCES people ON DELETE CASCADE ON UPDATE SET NULL, amount NUMERIC, note);
CREATE TABLE tags(tag TEXT, item INT, weight ANY, PRIMARY KEY (tag, item DESC)) WITHOUT ROWID, STRICT;
CREATE TABLE files(id INTEGER PRIMARY KEY, content BLOB);
CREATE TABLE history(what, old, new);
CREATE VIEW numbers(n) AS WITH RECURSIVE up(n) AS (VALUES (1) UNION ALL SELECT n + 1 FROM up WHERE n < 900) SELECT n FROM up;
CREATE TABLE extremes(x);
INSERT INTO extremes VALUES (NULL), (0), (-1), (127), (32768), (8388608), (2147483648), (140737488355328), (9223372036854775807),
  (-9223372036854775808), (0.5), (-1e308), (1e-300), (''), ('12abc'), (' 3.5e2 '), ('é€😀'), (x'00ff'), ('2024-02-29 12:34:56.789');
BEGIN;
INSERT INTO people(name, age, city, score) SELECT 'name ' || n, n * 37 % 90, 'city ' || (n % 13), n * 7919 % 1000 / 7.0 FROM numbers LIMIT 300;
INSERT INTO orders SELECT n * 7919 % 10007, 1 + n * n % 300, n * 31 % 500 - 20.5 * (n % 2), printf('%.*c', n % 60, 'x') FROM numbers;
INSERT INTO tags SELECT 'tag ' || (n % 17), n, iif(n % 3, n, NULL) FROM numbers WHERE n % 2;
INSERT INTO files SELECT n, zeroblob(n * 450) FROM numbers LIMIT 20;
CREATE INDEX by_city ON people(city, age DESC);
CREATE INDEX by_person ON orders(person, amount);
CREATE INDEX large ON orders(amount) WHERE amount > 400;
CREATE INDEX by_length ON orders(length(note));
COMMIT;
CREATE TRIGGER aged AFTER UPDATE OF age ON people WHEN new.age <> old.age BEGIN
  INSERT INTO history VALUES ('age', old.age, new.age);
END;
CREATE TRIGGER guarded BEFORE DELETE ON tags BEGIN SELECT raise(IGNORE) WHERE old.item < 50; END;
CREATE VIEW totals AS SELECT person, sum(amount) AS total, count(*) AS count FROM orders GROUP BY person;
CREATE TRIGGER through INSTEAD OF DELETE ON totals BEGIN DELETE FROM orders WHERE person = old.person; END;

SELECT name, total FROM people JOIN totals ON person = id WHERE age BETWEEN 20 AND 30 ORDER BY total DESC, name LIMIT 9 OFFSET 2;
SELECT city, count(*), avg(score), min(age), max(name), group_concat(DISTINCT initial) FROM people GROUP BY city HAVING count(*) > 1;
SELECT count(*), total(amount) FROM people LEFT JOIN orders ON person = people.id AND amount > 450;
SELECT count(*), count(tag) FROM tags FULL JOIN people ON item = id;
SELECT count(*) FROM history RIGHT JOIN files ON what = id NATURAL JOIN people;
SELECT count(*) FROM people a, people b, tags WHERE a.score = b.score AND item = a.id AND tag IN ('tag 1', 'tag 5');
ANALYZE;
SELECT id FROM people WHERE age = 37 OR name = 'NAME 7' OR id IN (SELECT person FROM orders WHERE amount > 490) ORDER BY 1;
SELECT id FROM people WHERE (city, age) > ('city 8', 80) AND NOT EXISTS (SELECT 1 FROM orders WHERE person = people.id) LIMIT 9;
SELECT name, (SELECT max(amount) FROM orders WHERE person = p.id) FROM people p WHERE name LIKE ?2 AND id > ?1 AND name GLOB '*[1-3]?';
SELECT DISTINCT length(note) FROM orders WHERE length(note) < 9 ORDER BY 1 DESC NULLS LAST;
SELECT item FROM tags WHERE item = 77 UNION SELECT age FROM people INTERSECT SELECT id FROM files EXCEPT SELECT 4 ORDER BY 1;
SELECT * FROM (SELECT id, age FROM people UNION ALL SELECT item, weight FROM tags) WHERE id < 6 ORDER BY 2, 1;
WITH c AS MATERIALIZED (SELECT city, max(age) AS top FROM people GROUP BY 1) SELECT name FROM c JOIN people USING (city) WHERE age = top;
SELECT id, rank() OVER w, ntile(4) OVER w, lag(age, 2) OVER w, cume_dist() OVER w, nth_value(name, 2) OVER w,
  sum(age) FILTER (WHERE id % 2) OVER (w ROWS BETWEEN 2 PRECEDING AND 1 FOLLOWING),
  max(score) OVER (ORDER BY age RANGE BETWEEN 5 PRECEDING AND 5 FOLLOWING EXCLUDE TIES),
  group_concat(id) OVER (ORDER BY city GROUPS 1 PRECEDING) FROM people WHERE id < 40 WINDOW w AS (PARTITION BY city ORDER BY age);
SELECT length(group_concat(note, '' ORDER BY note DESC, id)), count(DISTINCT amount) FROM orders;
SELECT count(*) FROM (SELECT a.note || zeroblob(900) AS k FROM orders a ORDER BY k, amount LIMIT 800);
EXPLAIN QUERY PLAN SELECT * FROM people JOIN orders ON person = people.id WHERE city = 'city 1' ORDER BY amount;
EXPLAIN UPDATE people SET age = 1 WHERE name = 'x';

SELECT a.x + b.x, a.x - b.x, a.x * b.x, a.x / b.x, a.x % b.x, a.x << b.x, a.x >> b.x, a.x & ~b.x, a.x || b.x, a.x < b.x, a.x IS b.x,
  substr(a.x, b.x % 99), instr(a.x, b.x), round(a.x, b.x), trim(a.x, b.x), replace(a.x, b.x, 'r'), nullif(a.x, b.x), max(a.x, b.x),
  a.x LIKE b.x FROM extremes a, extremes b;
SELECT typeof(x), quote(x), hex(x), unhex(hex(x)), length(x), octet_length(x), upper(x), unicode(x), sign(x), -x, CAST(x AS INT),
  CAST(x AS REAL), CAST(x AS NUMERIC), CAST(x AS BLOB), char(x), concat_ws('-', x, x), coalesce(x, 1),
  CASE x WHEN 0 THEN 'zero' WHEN '' THEN 'empty' ELSE x IN (1, 127, NULL) END,
  printf('%d|%,d|%5.2f|%g|%!.20e|%x|%-8s|%q|%Q|%c', x, x, x, x, x, x, x, x, x, x) FROM extremes;
SELECT date(x), time(x, '+90 minutes'), datetime(x, 'unixepoch'), julianday(x, 'start of month', 'weekday 3'), unixepoch(x, '-1 year'),
  strftime('%Y %j %W %f %s %H %e %u', x), timediff(x, '2000-01-01') FROM extremes;
SELECT abs(x) FROM extremes;
SELECT sum(x) FROM extremes WHERE typeof(x) = 'integer' AND x > 0;
SELECT json_group_array(json_object('n', name, 'a', json_array(age, score, NULL))) ->> '$[#-1].a[1]' FROM people WHERE id < 30;
SELECT fullkey, type, atom FROM json_tree('{"a": [1, -2.5e3, {"b": "\u00e9\n"}], c: 0x1F, "d": [true, null,], /* json5 */}');
SELECT json_patch('{"a":{"b":1}}', '{"a":{"b":null,"c":2}}'), json(jsonb_set(jsonb('[1,[2]]'), '$[1][#]', 'x')), json_pretty('[1,{"a":2}]'),
  json_remove('[1,2,3]', '$[1]'), json_valid('[1,'), json_error_position('{"a":}'), (SELECT sum(value) FROM json_each('[1,2,3]'));

UPDATE people SET age = age + 1, score = NULL WHERE city = 'city 3' RETURNING id, age;
UPDATE orders SET note = name || note FROM people WHERE person = people.id AND age < 30;
UPDATE people SET id = id + 1000 WHERE id % 50 = 0;
INSERT INTO people(name, age) VALUES ('name 1', 5), ('new', 6) ON CONFLICT (name) DO UPDATE SET age = excluded.age + age;
REPLACE INTO tags SELECT tag, item + 34, 'again' FROM tags WHERE item % 5 = 0;
INSERT INTO people(name, age) VALUES ('negative', -1);
INSERT OR IGNORE INTO people(name) VALUES (NULL), ('NAME 2');
INSERT INTO orders(person) VALUES (99999);
INSERT INTO tags VALUES ('strict', 'text', 1);
SELECT missing FROM people;
SAVEPOINT outside;
DELETE FROM people WHERE id % 3 = 0;
SAVEPOINT inside;
DELETE FROM tags;
UPDATE files SET content = content || content;
ROLLBACK TO inside;
DELETE FROM totals WHERE count > 12;
RELEASE outside;
BEGIN;
DELETE FROM orders;
DROP TABLE files;
ROLLBACK;
ALTER TABLE history ADD COLUMN stamp INT DEFAULT 7;
ALTER TABLE history RENAME COLUMN what TO subject;
ALTER TABLE history RENAME TO journal;
CREATE TABLE copied AS SELECT * FROM orders;
ALTER TABLE copied DROP COLUMN note;
CREATE TEMP TABLE scratch(a UNIQUE, b);
INSERT INTO scratch SELECT id, amount FROM copied;
ATTACH ':memory:' AS other;
CREATE TABLE other.files(id INTEGER PRIMARY KEY, content BLOB);
INSERT INTO other.files SELECT * FROM main.files;
DETACH other;
PRAGMA journal_mode = wal;
UPDATE copied SET amount = amount * 2;
DELETE FROM files WHERE id > 14;
PRAGMA wal_checkpoint(truncate);
DROP TABLE copied;
DROP INDEX by_length;
PRAGMA journal_mode = delete;
PRAGMA incremental_vacuum;
REINDEX;
VACUUM;
SELECT * FROM pragma_table_xinfo('people'), pragma_index_list('orders');
PRAGMA foreign_key_check;
PRAGMA integrity_check;
