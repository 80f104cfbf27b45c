-- A database as release 0.1.0 leaves it. Never edit this: it stands for what users have.
CREATE TABLE effect_sql_migrations (
  migration_id integer primary key,
  created_at timestamp with time zone not null default now(),
  name text not null
);
INSERT INTO effect_sql_migrations (migration_id, name) VALUES (1, 'activities'), (2, 'settings'), (3, 'job_runs');

CREATE TABLE activities (
  id uuid PRIMARY KEY,
  position bigint GENERATED ALWAYS AS IDENTITY,
  user_name text NOT NULL,
  at timestamptz NOT NULL,
  kind text NOT NULL,
  distance_km double precision NOT NULL,
  minutes double precision NOT NULL,
  pace text NOT NULL,
  points double precision NOT NULL
);
CREATE INDEX ON activities (user_name, position);
CREATE INDEX ON activities (at);
CREATE TABLE settings (user_name text, key text, value text NOT NULL, PRIMARY KEY (user_name, key));
CREATE TABLE choices (subject text PRIMARY KEY, name text NOT NULL);
CREATE TABLE job_runs (job text, due timestamptz, PRIMARY KEY (job, due));

INSERT INTO activities (id, user_name, at, kind, distance_km, minutes, pace, points) VALUES
  ('7b1f0c52-3d0e-4a57-9a43-5d0f1e6c2a01', 'José', '2024-12-28T08:15:30.250Z', 'running', 10, 55, '5:30 per km', 100),
  ('0c9e4d17-86b2-4f0a-b1d5-e27a9c3f4b02', 'José', '2024-12-29T17:00:00.000Z', 'swimming', 1.5, 30, '2:00 per 100 m', 60);
INSERT INTO settings (user_name, key, value) VALUES ('admin', 'notice', 'long');
INSERT INTO choices (subject, name) VALUES ('settings_store', 'file');
INSERT INTO job_runs (job, due) VALUES ('weekly-summary', '2024-12-30T06:00:00.000Z');
